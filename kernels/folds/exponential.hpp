#pragma once

#include <numbers>

#include "kernels/folds/curve.hpp"

namespace minplus::curves {

// e^(-rate * distance).
struct Exponential : Curve {
  static constexpr const char* kName = "exp";
  static constexpr bool kSeparable = true;

  // Values below 1e-304 count as 0, since subnormal numbers are slow.
  static double reach(double rate) { return 700 / rate; }

  template <class Math, class V>
  MINPLUS_HOST_DEVICE static V at(V distance, double rate) {
    return Math::exp2(distance * (-rate * std::numbers::log2e));
  }
};

}  // namespace minplus::curves
