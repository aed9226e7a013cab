#pragma once

#include "kernels/folds/curve.hpp"

namespace minplus::curves {

// 1 up to and including the threshold.
struct Step : Curve {
  static constexpr const char* kName = "step";

  static double reach(double threshold) { return threshold; }

  template <class Math, class V>
  MINPLUS_HOST_DEVICE static V at(V /*distance*/, double /*threshold*/) {
    return V{} + 1.0;
  }
};

}  // namespace minplus::curves
