#pragma once

#include "kernels/folds/curve.hpp"

namespace minplus::curves {

// unit / distance, where the distance is above 0.
struct Harmonic : Curve {
  static constexpr const char* kName = "harmonic";
  static constexpr bool kPositiveOnly = true;
  static constexpr bool kReciprocal = true;

  template <class Math, class V>
  MINPLUS_HOST_DEVICE static V at(V distance, double unit) {
    return Math::reciprocal(distance) * unit;
  }
};

}  // namespace minplus::curves
