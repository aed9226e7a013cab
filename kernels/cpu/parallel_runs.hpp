// Paths from nearby sources to a far vertex soon join. So in a sweep, the lanes of one vertex after another often
// differ by the same number in every lane. Under a curve with f(a + b) = f(a) f(b), such a run of vertices is folded
// as its first alone, with the amounts of the others discounted and added to its own. For *.simd.cpp files only.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdlib>

#include "kernels/cpu/batches/lane_vector.hpp"
#include "kernels/cpu/fold_sums.hpp"
#include "kernels/cpu/vector_math.hpp"

namespace minplus::cpu::MINPLUS_ISA {

class ParallelRuns {
 public:
  // Only this many lanes of 32 bits repay the search for runs.
  static constexpr size_t kRow = kMaxFoldedBytes / sizeof(uint32_t);

  // Finds the runs in a block. Returns false if they save little, or if some lane may not count in the fold.
  bool find(const uint32_t* cells, const Fold& fold, uint64_t limit) {
    const uint64_t starts = startsIn(cells);
    if (starts == 0) return false;
    int32_t longest = 0;
    uint32_t run = UINT32_MAX;
    uint64_t head = 0;
    for (uint64_t step = 0; step < kFoldBlock; ++step) {
      const uint64_t isHead = starts >> step & 1;
      head = std::max(head, step * isHead);
      run += isHead;
      runOf_[step] = run;
      shifts_[step] = static_cast<int32_t>(cells[step * kRow] - cells[head * kRow]);
    }
    for (const int32_t shift : shifts_) longest = std::max(longest, std::abs(shift));

    // The runs that fill the last pack repeat the first, and have no amounts.
    count_ = (run / Pack::kSize + 1) * Pack::kSize;
    Vector<uint32_t> max{};
    uint64_t rest = starts;
    for (uint32_t* to = heads_; to < heads_ + count_ * kRow; to += kRow, rest &= rest - 1) {
      const uint32_t* row = cells + std::countr_zero(rest) % kFoldBlock * kRow;
#pragma GCC unroll 16
      for (size_t lane = 0; lane < kRow; lane += kLanes<uint32_t>) {
        max = greater(max, load(row + lane));
        store(to + lane, load(row + lane));
      }
    }
    // Short shifts keep every discount far from overflowing.
    const double most = std::min(static_cast<double>(limit), fold.reach) - longest;
    return longest <= fold.reach / 16 && most >= 0 && !anySet(bitsOf(max > static_cast<uint32_t>(most)));
  }

  size_t count() const { return count_; }
  // The lanes of each run's first vertex.
  const uint32_t* heads() const { return heads_; }

  // Gives the amount of each run, from those of the block.
  const double* merge(const Fold& fold, const double* amounts) {
    constexpr size_t kWidth = kLanes<double>;
    double terms[kFoldBlock];
    std::copy_n(shifts_, kFoldBlock, terms);
    Curves::with(fold.curve, [&]<class Curve>(Curve) {
      for (size_t first = 0; first < kFoldBlock; first += Pack::kSize * kWidth) {
        const Pack shifts = Pack::of([&](size_t index) { return load(terms + first + index * kWidth); });
        const Pack discounts = Curve::template at<VectorMath>(shifts, fold.parameter);
        for (size_t index = 0, step = first; index < Pack::kSize; ++index, step += kWidth) {
          store(terms + step, discounts.at[index] * load(amounts + step));
        }
      }
    });
    for (size_t run = 0; run < kFoldBlock; run += kWidth) store(merged_ + run, Vector<double>{});
    // Neighbours would wait for each other's additions.
    constexpr size_t kApart = 8;
    for (size_t first = 0; first < kApart; ++first) {
#pragma GCC unroll 8
      for (size_t step = first; step < kFoldBlock; step += kApart) merged_[runOf_[step]] += terms[step];
    }
    return merged_;
  }

 private:
  static_assert(kFoldBlock == 64);

  // A bit for each vertex that begins a run, or 0 if most do.
  static uint64_t startsIn(const uint32_t* cells) {
    constexpr size_t kParts = kRow / kLanes<uint32_t>;
    constexpr int kStretch = 16;
    Vector<uint32_t> before[kParts] = {};
    uint64_t starts = 1;
    for (int end = kStretch; end <= int{kFoldBlock}; end += kStretch) {
      for (int step = end - kStretch; step < end; ++step, cells += kRow) {
        Vector<uint32_t> unlike{};
#pragma GCC unroll 16
        for (size_t part = 0; part < kParts; ++part) {
          const Vector<uint32_t> pattern = load(cells + part * kLanes<uint32_t>) - cells[0];
          unlike |= pattern ^ before[part];
          before[part] = pattern;
        }
        starts |= uint64_t{anySet(bitsOf(unlike))} << step;
      }
      if (std::popcount(starts) > end * 3 / 4) return 0;
    }
    return starts;
  }

  alignas(kVectorBytes) uint32_t heads_[kFoldBlock * kRow];
  double merged_[kFoldBlock];
  // By vertex: its run, and how much farther it is than the first of that.
  uint32_t runOf_[kFoldBlock];
  int32_t shifts_[kFoldBlock];
  size_t count_;
};

}  // namespace minplus::cpu::MINPLUS_ISA
