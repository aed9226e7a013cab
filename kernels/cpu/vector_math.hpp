// The functions of ScalarMath, in kernels/folds/folds.hpp, for vectors of doubles. Each is good to 1e-14 of its value.
// For *.simd.cpp files only.
#pragma once

#include <array>
#include <cstdint>
#include <numbers>

#include "kernels/cpu/vector.hpp"

#if defined(__AVX512F__)
#include <immintrin.h>
#endif

namespace minplus::cpu::MINPLUS_ISA {

// Several vectors, to which each operation is applied in turn. A curve is one long chain of dependent instructions, and
// a processor overlaps such chains only if they are interleaved like this.
struct Pack {
  using V = Vector<double>;
  static constexpr size_t kSize = 4;

  // make(index) gives each vector.
  template <class Make>
  [[gnu::always_inline]] static Pack of(Make make) {
    Pack pack;
#pragma GCC unroll 4
    for (size_t index = 0; index < kSize; ++index) pack.at[index] = make(index);
    return pack;
  }

  Pack operator+(const Pack& other) const {
    return of([&](size_t index) { return at[index] + other.at[index]; });
  }
  Pack operator-(const Pack& other) const {
    return of([&](size_t index) { return at[index] - other.at[index]; });
  }
  Pack operator*(const Pack& other) const {
    return of([&](size_t index) { return at[index] * other.at[index]; });
  }
  Pack operator+(double number) const {
    return of([&](size_t index) { return at[index] + number; });
  }
  Pack operator-(double number) const {
    return of([&](size_t index) { return at[index] - number; });
  }
  Pack operator*(double number) const {
    return of([&](size_t index) { return at[index] * number; });
  }

  Pack& operator+=(const Pack& other) { return *this = *this + other; }

  V total() const {
    V sum = at[0];
    for (size_t index = 1; index < kSize; ++index) sum += at[index];
    return sum;
  }

  V at[kSize];
};

// The Taylor series of 2^x.
template <size_t kDegree>
inline constexpr auto kExp2Series = [] {
  std::array<double, kDegree + 1> terms{1};
  for (size_t power = 1; power <= kDegree; ++power) {
    terms[power] = terms[power - 1] * std::numbers::ln2 / static_cast<double>(power);
  }
  return terms;
}();

template <class V, size_t kTerms>
[[gnu::always_inline]] constexpr V polynomial(const std::array<double, kTerms>& terms, V x) {
  V sum = x * terms[kTerms - 1] + terms[kTerms - 2];
#pragma GCC unroll 24
  for (size_t step = 3; step <= kTerms; ++step) sum = sum * x + terms[kTerms - step];
  return sum;
}

struct VectorMath {
#if defined(__AVX512F__)
  // An estimate of 14 bits and two steps of Newton's method take less than half the time of a division.
  [[gnu::always_inline]] static Pack reciprocal(const Pack& x) {
    Pack estimate = Pack::of([&](size_t index) { return _mm512_maskz_rcp14_pd(0xff, x.at[index]); });
    estimate = estimate - (x * estimate - 1.0) * estimate;
    return estimate - (x * estimate - 1.0) * estimate;
  }

  // The nearest multiple of 1/16 gives an exponent and a place in a table, and a polynomial gives the rest.
  [[gnu::always_inline]] static Pack exp2(const Pack& x) {
    static constexpr auto kSixteenths = [] {
      std::array<double, 16> powers{};
      for (size_t place = 0; place < powers.size(); ++place) {
        powers[place] = polynomial(kExp2Series<20>, static_cast<double>(place) / 16);
      }
      return powers;
    }();
    // Up to h = 1/32, x^6 is within 4% of h^6 of 1.392 h^2 x^4 - 0.431 h^4 x^2, which saves the series a term.
    static constexpr auto kTerms = [] {
      auto terms = kExp2Series<5>;
      terms[4] += kExp2Series<6>[6] * 1.392 * 0x1p-10;
      terms[2] -= kExp2Series<6>[6] * 0.431 * 0x1p-20;
      return terms;
    }();
    // Adding this leaves the count of sixteenths in the low bits.
    constexpr double kRounder = 0x1.8p48;
    const Pack shifted = x + kRounder;
    const Pack nearest = shifted - kRounder;
    const Pack power = Pack::of([&](size_t index) {
      const Pack::V entry = _mm512_permutex2var_pd(load(kSixteenths.data()), _mm512_castpd_si512(shifted.at[index]),
                                                   load(kSixteenths.data() + kLanes<double>));
      return _mm512_maskz_scalef_pd(0xff, entry, nearest.at[index]);
    });
    return power * polynomial(kTerms, x - nearest);
  }
#else
  [[gnu::always_inline]] static Pack reciprocal(const Pack& x) {
    return Pack::of([&](size_t index) { return 1 / x.at[index]; });
  }

  // The nearest integer gives the exponent, and the series gives the rest.
  [[gnu::always_inline]] static Pack exp2(const Pack& x) {
    // Adding this leaves that integer in the low bits, with the bias of an exponent. That of 1024 makes infinity.
    constexpr double kRounder = 0x1.8p52 + 1023;
    const Pack within = Pack::of([&](size_t index) { return lesser(x.at[index], splat(1024.0)); });
    const Pack shifted = within + kRounder;
    const Pack power = Pack::of([&](size_t index) {
      return reinterpret_cast<Pack::V>(reinterpret_cast<Vector<uint64_t> >(shifted.at[index]) << 52);
    });
    return power * polynomial(kExp2Series<11>, within - (shifted - kRounder));
  }
#endif
};

}  // namespace minplus::cpu::MINPLUS_ISA
