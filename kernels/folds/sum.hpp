#pragma once

#ifdef __CUDACC__
#define MINPLUS_HOST_DEVICE __host__ __device__
#else
#define MINPLUS_HOST_DEVICE
#endif

namespace minplus {

// A sum that keeps the rounding error of each addition (Knuth's two-sum), so that the number, order and signs of its
// terms do not matter. V is a double, or a vector of them.
template <class V>
struct SumOf {
  V high;
  V low;

  MINPLUS_HOST_DEVICE void add(V term) {
    const V next = high + term;
    const V taken = next - high;
    low += (high - (next - taken)) + (term - taken);
    high = next;
  }

  MINPLUS_HOST_DEVICE void add(const SumOf& other) {
    add(other.high);
    low += other.low;
  }

  V value() const { return high + low; }
};

using Sum = SumOf<double>;

}  // namespace minplus
