#pragma once

#include <limits>

#include "kernels/folds/sum.hpp"

namespace minplus::curves {

// A curve derives from this, and has:
//   kName                                What a plan calls it.
//   at<Math>(distance, parameter)        Its value. It may use + - * and the functions of ScalarMath in folds.hpp, so
//                                        that it compiles for a double, on a GPU too, and for vectors.
// It may replace what follows. Distances are in the units of cells.
struct Curve {
  // The curve is 0 beyond this distance, whatever `at` gives.
  static double reach(double /*parameter*/) { return std::numeric_limits<double>::infinity(); }
  // Whether it is 0 at distances of 0 and below, too.
  static constexpr bool kPositiveOnly = false;
  // Whether it is parameter / distance, so that many terms can be added as fractions and share one division.
  static constexpr bool kReciprocal = false;
  // Whether f(a + b) = f(a) f(b), for negative b too. See kernels/cpu/parallel_runs.hpp.
  static constexpr bool kSeparable = false;
};

}  // namespace minplus::curves
