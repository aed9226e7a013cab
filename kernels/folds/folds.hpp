// A fold gives each source one number: the sum, over the targets that it reaches, of amount * curve(distance).
//
// A curve is one file of this folder, as curve.hpp describes. CONTRIBUTING.md says how to add one.
//
// The loops that apply the curves:
//   kernels/cpu/fold_sums.hpp          Rows, and the lanes of a sweep, on a CPU.
//   kernels/cpu/parallel_runs.hpp      Fewer terms for those lanes, where the curve allows.
//   kernels/cuda/search/row_sums.cuh   The rows of a wave on a GPU.
//   kernels/cuda/pages/cells.cuh       The lines of a page on a GPU.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <string_view>
#include <vector>

#include "kernels/array.hpp"
#include "kernels/folds/exponential.hpp"
#include "kernels/folds/harmonic.hpp"
#include "kernels/folds/linear.hpp"
#include "kernels/folds/step.hpp"

namespace minplus {

template <class... Curve>
struct CurveList {
  static constexpr uint32_t kCount = sizeof...(Curve);

  // Gives kCount for a name that no curve has.
  static uint32_t indexOf(std::string_view name) {
    uint32_t index = 0;
    static_cast<void>(((name != Curve::kName && ++index > 0) && ...));
    return index;
  }

  static double reach(uint32_t index, double parameter) {
    return index < kCount ? std::array{Curve::reach(parameter)...}[index] : 0;
  }

  // Calls visit(Curve{}) with the curve of that index.
  template <class Visit>
  MINPLUS_HOST_DEVICE static void with(uint32_t index, Visit visit) {
    ((index-- == 0 ? visit(Curve{}) : void()), ...);
  }
};

using Curves = CurveList<curves::Harmonic, curves::Step, curves::Linear, curves::Exponential>;

// What a curve may use beside arithmetic and comparisons. kernels/cpu/vector_math.hpp has the same for vectors.
struct ScalarMath {
  MINPLUS_HOST_DEVICE static double reciprocal(double x) { return 1 / x; }
  // x is above -1022.
  MINPLUS_HOST_DEVICE static double exp2(double x) { return ::exp2(x); }
};

struct Fold {
  static constexpr uint32_t kNoAmounts = UINT32_MAX;

  // `curve` is an index into Curves.
  Fold(uint32_t curve, double parameter, uint32_t column)
      : curve(curve), column(column), parameter(parameter), reach(Curves::reach(curve, parameter)) {}

  MINPLUS_HOST_DEVICE bool hasAmounts() const { return column != kNoAmounts; }
  bool sharesCurve(const Fold& other) const { return curve == other.curve && parameter == other.parameter; }

  MINPLUS_HOST_DEVICE double at(double distance) const {
    double value = 0;
    if (distance > reach) return value;
    Curves::with(curve, [&](auto chosen) {
      using Curve = decltype(chosen);
      if (distance > 0 || !Curve::kPositiveOnly) value = Curve::template at<ScalarMath>(distance, parameter);
    });
    return value;
  }

  uint32_t curve;
  // A column of Folds::amounts. Without one, every amount is 1.
  uint32_t column;
  double parameter;
  double reach;
};

// The folds of a job.
struct Folds {
  // Neighbours with the same curve and parameter share its values.
  std::vector<Fold> list;
  // One column after another, each with `length` amounts: one for each vertex.
  Array<double> amounts;
  size_t length = 0;
  // Whether each column has amounts of both signs. Its terms may then cancel, so every addition keeps its error.
  std::vector<uint8_t> cancels;
  // The job's cutoff: integer and float distances above these count as not reached, in the totals too.
  uint64_t limit = 0;
  double floatLimit = 0;

  size_t columns() const { return cancels.size(); }
  const double* column(size_t index) const { return amounts.data() + index * length; }
};

}  // namespace minplus
