// Turns float weights that are short decimals into integers, so that their sums are exact: 0.1 + 0.7 - 0.8 is 0.
//
// Two decimals of up to 15 digits never round to the same double. So a weight that such a decimal rounds to stands for
// that decimal and no other.
#include "kernels/cpu/decimals.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/cpu/unused_arcs.hpp"

namespace minplus::cpu {
namespace {

constexpr int kMaxDecimals = 15;
constexpr double kFirstOf16Digits = 1e15;
// Leaves room in 63 bits for a path through every vertex, before and after reweighting.
constexpr double kLongestPath = 0x1p61;

template <class T>
Weights scaled(const Array<double>& weights, double scale) {
  Array<T> integers(weights.size());
  std::transform(weights.begin(), weights.end(), integers.begin(),
                 [&](double weight) { return static_cast<T>(std::rint(weight * scale)); });
  return integers;
}

double largestMagnitude(const Graph& graph) {
  return std::max(-graph.weightRange().lightest, graph.weightRange().heaviest);
}

ScaledGraph scaledBy(const Graph& graph, double scale, int decimals) {
  const auto& weights = std::get<Array<double>>(graph.weights);
  Weights integers =
      largestMagnitude(graph) * scale < INT32_MAX ? scaled<int32_t>(weights, scale) : scaled<int64_t>(weights, scale);
  return {std::make_shared<Graph>(graph.offsets, graph.targets, std::move(integers), graph.directed), decimals};
}

}  // namespace

ScaledGraph scaleDecimals(const Graph& graph) {
  const auto* weights = std::get_if<Array<double>>(&graph.weights);
  if (weights == nullptr) return {};
  int decimals = 0;
  double scale = 1;
  for (const double weight : *weights) {
    if (weight == std::rint(weight)) continue;
    while (std::rint(weight * scale) / scale != weight) {
      if (++decimals > kMaxDecimals) return {};
      scale *= 10;
    }
  }
  const double limit = std::min(kFirstOf16Digits, kLongestPath / graph.vertices());
  if (largestMagnitude(graph) * scale >= limit) {
    // A huge weight that no path uses must not cost the others their exactness. Whole numbers have none to lose.
    if (decimals == 0 || -graph.weightRange().lightest * scale >= limit) return {};
    const GraphPtr used = withoutBypassedArcs(graph, limit / scale);
    return used->weightRange().heaviest * scale < limit ? scaledBy(*used, scale, decimals) : ScaledGraph{};
  }
  return scaledBy(graph, scale, decimals);
}

}  // namespace minplus::cpu
