#include "kernels/cpu/along/amounts.hpp"

#include <algorithm>
#include <numeric>

namespace minplus::cpu {
namespace {

template <class T>
Array<T> arrayOf(const std::vector<T>& values) {
  Array<T> array(values.size());
  std::copy(values.begin(), values.end(), array.begin());
  return array;
}

template <class W>
Amounts pick(const Graph& graph, const Graph& along, const W& weights) {
  Array<std::conditional_t<std::is_same_v<W, Array<double>>, double, int64_t>> amounts(graph.arcs());
  for (uint32_t vertex = 0; vertex < graph.vertices(); ++vertex) {
    uint32_t twin = along.offsets[vertex];
    for (uint32_t arc = graph.offsets[vertex]; arc < graph.offsets[vertex + 1]; ++arc) {
      while (twin < along.offsets[vertex + 1] && along.targets[twin] != graph.targets[arc]) ++twin;
      require(twin < along.offsets[vertex + 1], "each arc must have an amount");
      amounts[arc] = weights[twin];
    }
  }
  return amounts;
}

template <class T>
Reweighting reweightZeroArcsOf(const Graph& graph, const Array<T>& amounts) {
  const auto isNegative = [](T amount) { return amount < 0; };
  if (std::none_of(amounts.begin(), amounts.end(), isNegative)) return {};
  const Array<uint32_t> offsets(graph.offsets.size());
  std::vector<uint32_t> targets;
  std::vector<T> kept;
  for (uint32_t vertex = 0; vertex < graph.vertices(); ++vertex) {
    for (uint32_t arc = graph.offsets[vertex]; arc < graph.offsets[vertex + 1]; ++arc) {
      if (std::visit([arc](const auto& weights) { return weights[arc] != 0; }, graph.weights)) continue;
      targets.push_back(graph.targets[arc]);
      kept.push_back(amounts[arc]);
    }
    offsets[vertex + 1] = targets.size();
  }
  if (std::none_of(kept.begin(), kept.end(), isNegative)) return {};
  Reweighting found = reweight(Graph(offsets, arrayOf(targets), arrayOf(kept), true));
  if (!found.graph && found.cycle.empty()) {
    throw Error(Fault::input, "the negative amounts of --along are too large to add up. Scale them down.");
  }
  return found;
}

}  // namespace

Amounts amountsOn(const Graph& graph, const Graph& along) {
  require(graph.vertices() == along.vertices(), "the amounts must be of the same vertices");
  return std::visit([&](const auto& weights) { return pick(graph, along, weights); }, along.weights);
}

Reweighting reweightZeroArcs(const Graph& graph, const Amounts& amounts) {
  return std::visit([&](const auto& values) { return reweightZeroArcsOf(graph, values); }, amounts);
}

AmountGraph AmountGraph::of(const Graph& graph, const Amounts& amounts, bool floatLengths) {
  const Reweighting found = reweightZeroArcs(graph, amounts);
  require(found.cycle.empty(), "no cycle of length 0 may have a negative total");
  const auto widen = [](const auto& values) { return std::vector<long double>(values.begin(), values.end()); };

  const bool fractional = std::holds_alternative<Array<double>>(amounts);
  std::vector<uint32_t> offsets(graph.offsets.size());
  std::vector<Arc> arcs(graph.arcs());
  for (const uint32_t head : graph.targets) ++offsets[head];
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  std::visit(
      [&](const auto& weights) {
        for (uint32_t tail = graph.vertices(); tail-- > 0;) {
          for (uint32_t arc = graph.offsets[tail]; arc < graph.offsets[tail + 1]; ++arc) {
            const Length length = floatLengths ? toLength(static_cast<double>(weights[arc])) : toLength(weights[arc]);
            const Amount amount = fractional ? Amount{.real = std::get<Array<double>>(amounts)[arc]}
                                             : Amount{.integer = std::get<Array<int64_t>>(amounts)[arc]};
            arcs[--offsets[graph.targets[arc]]] = {tail, length, amount};
          }
        }
      },
      graph.weights);
  return {fractional, floatLengths, std::move(offsets), std::move(arcs), std::visit(widen, found.potentials)};
}

}  // namespace minplus::cpu
