// What a kernel may know of a job that keeps only each source's nearest targets.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "kernels/array.hpp"

namespace minplus {

// Two sums of fractional weights tie if they differ by at most this share. Kernels add in different orders, so without
// it their rounding would decide which of two equally near targets is kept.
inline constexpr double kTieTolerance = 0x1p-43;

// A source's row must hold its `count` nearest targets, by true distance and then by vertex, and may hold any others.
// The source itself counts if it is a target.
//
// With Johnson's potentials the order of the cells is not that of the true distances. But a cell plus its target's
// offset differs from the true distance by an amount that depends on the source alone. No offset is negative.
class NearestTargets {
 public:
  // Without a list every vertex is a target. At most one kind of potentials is given, with one for each vertex.
  NearestTargets(uint32_t vertices, uint64_t wanted, const std::optional<Array<uint32_t>>& list,
                 Array<int64_t> potentials, Array<double> floatPotentials);

  uint32_t count() const { return count_; }
  bool holds(uint32_t vertex) const { return isTarget_[vertex]; }

  // Offsets are exact unless the potentials are floats.
  bool hasExactOffsets() const { return floatPotentials_.empty(); }
  uint64_t exactOffset(uint32_t target) const {
    return potentials_.empty() ? 0 : static_cast<uint64_t>(potentials_[target]) - static_cast<uint64_t>(lowest_);
  }
  double offset(uint32_t target) const {
    return hasExactOffsets() ? static_cast<double>(exactOffset(target)) : floatPotentials_[target] - floatLowest_;
  }

  // A target whose cell is above this lies beyond one whose cell and offset add up to `key`, however they were rounded.
  double radiusFor(double key) const { return key + (key + depth_) * 8 * kTieTolerance; }

 private:
  uint32_t count_;
  std::vector<bool> isTarget_;
  Array<int64_t> potentials_;
  Array<double> floatPotentials_;
  // The least potential of a target.
  int64_t lowest_ = 0;
  double floatLowest_ = 0;
  // The largest magnitude of a float potential.
  double depth_ = 0;
};

}  // namespace minplus
