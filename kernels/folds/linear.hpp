#pragma once

#include "kernels/folds/curve.hpp"

namespace minplus::curves {

// 1 - distance / threshold, down to 0. Subtracting first keeps the values near 0 accurate.
struct Linear : Curve {
  static constexpr const char* kName = "linear";

  static double reach(double threshold) { return threshold; }

  template <class Math, class V>
  MINPLUS_HOST_DEVICE static V at(V distance, double threshold) {
    return (distance - threshold) * (-1 / threshold);
  }
};

}  // namespace minplus::curves
