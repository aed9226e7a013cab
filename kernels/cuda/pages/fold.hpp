#pragma once

#include "kernels/cuda/totals.hpp"
#include "kernels/folds/folds.hpp"

namespace minplus::cuda {

// The shift of a line or a place that a fold leaves out.
inline constexpr Word64 kLeftOut = ~Word64{0};

// Which cells of a page count towards its totals. A line is a row or, when `transposed`, a column.
//
// A fold may have shifts: one for each line, and then one for each place in a line. An integer cell then counts as its
// sum with those of its line and its place. After them comes the place that each line skips, instead of the diagonal.
struct PageFold {
  uint32_t lines;
  uint32_t length;
  bool transposed;
  bool skipsDiagonal;
  // An integer cell counts if it is below the first of these, and its sum with its shifts below the second.
  Word64 cellsBelow;
  Word64 sumsBelow = ~Word64{0};
  // A float cell counts unless it is above this.
  double floatLimit = 0;
};

// One fold of kernels/folds/folds.hpp over the same cells. The place that a line skips counts here, at distance 0.
struct PageSum {
  Fold fold;
  // One for each place, or null.
  const double* amounts;
  // By how much an integer cell with its shifts exceeds its distance.
  Word64 bias;
};

}  // namespace minplus::cuda
