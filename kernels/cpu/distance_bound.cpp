// A proven bound on every finite distance, which decides how narrow the number type can be.
//
// Each strongly connected component gets a hub. One search from the hubs and one towards them give the length of any
// walk that visits the hub of every component it crosses, and no shortest path is longer than the longest such walk.
// Within a component that is at most twice the diameter. A second bound sums the heaviest arc out of each vertex, and
// is exact on chains.
#include "kernels/cpu/distance_bound.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "kernels/cpu/radix_heap.hpp"
#include "kernels/cpu/strong_components.hpp"
#include "kernels/interruption.hpp"

namespace minplus::cpu {
namespace {

uint64_t plus(uint64_t a, uint64_t b) { return a > UINT64_MAX - b ? UINT64_MAX : a + b; }

template <class Visit>
void forEachArc(const Graph& graph, uint32_t vertex, Visit visit) {
  std::visit(
      [&](const auto& weights) {
        for (uint32_t arc = graph.offsets[vertex], end = graph.offsets[vertex + 1]; arc < end; ++arc) {
          visit(graph.targets[arc], static_cast<uint64_t>(weights[arc]));
        }
      },
      graph.weights);
}

// Each vertex adds its heaviest arc. The last vertex of a path adds none, so the least of them is left out.
uint64_t simplePathBound(const Graph& graph) {
  uint64_t sum = 0;
  uint64_t least = UINT64_MAX;
  for (uint32_t vertex = 0; vertex < graph.vertices(); ++vertex) {
    uint64_t heaviest = 0;
    forEachArc(graph, vertex, [&](uint32_t, uint64_t weight) { heaviest = std::max(heaviest, weight); });
    if (vertex > 0) sum = plus(sum, std::max(least, heaviest));
    least = std::min(least, heaviest);
  }
  return sum;
}

std::span<const uint32_t> membersOf(const StrongComponents& components, uint32_t component) {
  return {&components.members[components.starts[component]],
          components.starts[component + 1] - components.starts[component]};
}

// A distance past 63 bits is given as kNoPath, which no number type holds either.
std::vector<uint64_t> distancesFromHubs(const Graph& graph, const StrongComponents& components,
                                        const std::vector<uint32_t>& hubs) {
  std::vector<uint64_t> distance(graph.vertices(), UINT64_MAX);
  RadixHeap heap;
  for (const uint32_t hub : hubs) {
    distance[hub] = 0;
    heap.clear();
    for (heap.push(0, hub); !heap.empty();) {
      const RadixHeap::Entry nearest = heap.pop();
      if (nearest.key > distance[nearest.vertex]) continue;
      throwIfInterrupted();
      forEachArc(graph, nearest.vertex, [&](uint32_t target, uint64_t weight) {
        const uint64_t through = addLengths(nearest.key, weight, false);
        if (through >= distance[target] || components.componentOf[target] != components.componentOf[hub]) return;
        distance[target] = through;
        heap.push(through, target);
        __builtin_prefetch(&graph.offsets[target]);
      });
    }
  }
  return distance;
}

uint64_t hubBound(const Graph& graph, Pool& pool) {
  StrongComponents components;
  pool.parallelFor(2, [&](size_t part) {
    if (part == 0) components = strongComponents(graph);
    if (part == 1) graph.reversed();
  });
  std::vector<uint32_t> hubs(components.count);
  for (uint32_t component = 0; component < components.count; ++component) {
    const auto members = membersOf(components, component);
    hubs[component] = *std::max_element(members.begin(), members.end(),
                                        [&](uint32_t a, uint32_t b) { return graph.degree(a) < graph.degree(b); });
  }
  std::array<std::vector<uint64_t>, 2> searches;
  pool.parallelFor(graph.directed ? 2 : 1, [&](size_t backwards) {
    searches[backwards] = distancesFromHubs(backwards != 0 ? graph.reversed() : graph, components, hubs);
  });
  const std::vector<uint64_t>& fromHub = searches[0];
  const std::vector<uint64_t>& toHub = searches[graph.directed ? 1 : 0];

  // Arcs lead to components with lower numbers, so the longest walk onward from each is known before it is needed.
  // None leaves the first.
  std::vector<uint64_t> onward(components.count);
  uint64_t bound = 0;
  for (uint32_t component = 0; component < components.count; ++component) {
    uint64_t inward = 0;
    uint64_t& dearest = onward[component];
    for (const uint32_t vertex : membersOf(components, component)) {
      inward = std::max(inward, toHub[vertex]);
      dearest = std::max(dearest, fromHub[vertex]);
      if (component == 0) continue;
      forEachArc(graph, vertex, [&](uint32_t target, uint64_t weight) {
        const uint32_t next = components.componentOf[target];
        if (next == component) return;
        dearest = std::max(dearest, plus(plus(fromHub[vertex], weight), plus(toHub[target], onward[next])));
      });
    }
    bound = std::max(bound, plus(inward, dearest));
  }
  return bound;
}

}  // namespace

uint64_t distanceBound(const Graph& graph, Pool& pool) {
  return std::min(simplePathBound(graph), hubBound(graph, pool));
}

}  // namespace minplus::cpu
