// Brackets the greatest distance of a shallow graph by counting hops, at a small share of the cost of distanceBound().
//
// One breadth-first search from a hub and one towards it find the hub's strong component. Both read the arcs in order
// and keep a bit for each vertex, so they need no reversed graph and seldom miss the cache. A shortest path crosses
// that component in no more weight than a walk through the hub. Before and after it, it visits at most the vertices of
// the longest chain of other components.
#include "kernels/cpu/distance_range.hpp"

#include <algorithm>
#include <bit>
#include <utility>
#include <vector>

#include "kernels/cpu/strong_components.hpp"
#include "kernels/interruption.hpp"

namespace minplus::cpu {
namespace {

// Each level of the search towards the hub may read every arc, so a deeper graph is left to distanceBound().
constexpr uint32_t kMaxDepth = 24;
constexpr size_t kWordsPerTask = 256;

using Bits = std::vector<uint64_t>;

bool has(const Bits& bits, uint32_t vertex) { return (bits[vertex / 64] >> (vertex % 64) & 1) != 0; }
void add(Bits& bits, uint32_t vertex) { bits[vertex / 64] |= uint64_t{1} << (vertex % 64); }

std::span<const uint32_t> headsOf(const Graph& graph, uint32_t vertex) {
  return graph.targets.span().subspan(graph.offsets[vertex], graph.degree(vertex));
}

struct Reach {
  Bits vertices;
  uint32_t depth = 0;
};

// grow(last, now, next) adds one level to `next`, which starts as `now`. `last` is the set of one level earlier.
template <class Grow>
std::optional<Reach> search(const Graph& graph, uint32_t hub, Grow grow) {
  Bits last(graph.vertices() / 64 + 1);
  Reach reach{last};
  add(reach.vertices, hub);
  for (; reach.depth <= kMaxDepth; ++reach.depth) {
    Bits next = reach.vertices;
    grow(last, reach.vertices, next);
    if (next == reach.vertices) return reach;
    last = std::exchange(reach.vertices, std::move(next));
  }
  return std::nullopt;
}

std::optional<Reach> reachFrom(const Graph& graph, uint32_t hub) {
  return search(graph, hub, [&](const Bits& last, const Bits& now, Bits& next) {
    for (size_t word = 0; word < now.size(); ++word) {
      throwIfInterrupted();
      for (uint64_t fresh = now[word] & ~last[word]; fresh != 0; fresh &= fresh - 1) {
        for (const uint32_t head : headsOf(graph, 64 * word + std::countr_zero(fresh))) add(next, head);
      }
    }
  });
}

std::optional<Reach> reachTowards(const Graph& graph, uint32_t hub, Pool& pool) {
  return search(graph, hub, [&](const Bits& /*last*/, const Bits& now, Bits& next) {
    pool.parallelFor(now.size() / kWordsPerTask + 1, [&](size_t task) {
      const size_t end = std::min<size_t>(graph.vertices(), 64 * kWordsPerTask * (task + 1));
      for (size_t vertex = 64 * kWordsPerTask * task; vertex < end; ++vertex) {
        if (has(now, vertex)) continue;
        const auto heads = headsOf(graph, vertex);
        if (std::any_of(heads.begin(), heads.end(), [&](uint32_t head) { return has(now, head); })) add(next, vertex);
      }
    });
  });
}

// The arcs between the vertices that are not in `core`, unless those vertices have most of the graph's arcs.
std::unique_ptr<Graph> outside(const Graph& graph, const Bits& core) {
  std::vector<uint32_t> vertices;
  const Array<uint32_t> renamed(graph.vertices());
  size_t arcs = 0;
  for (uint32_t vertex = 0; vertex < graph.vertices(); ++vertex) {
    if (has(core, vertex)) continue;
    renamed[vertex] = vertices.size();
    vertices.push_back(vertex);
    arcs += graph.degree(vertex);
  }
  if (arcs > graph.arcs() / 2) return nullptr;
  const Array<uint32_t> offsets(vertices.size() + 1);
  const Array<uint32_t> targets(arcs);
  uint32_t kept = 0;
  for (const uint32_t vertex : vertices) {
    for (const uint32_t head : headsOf(graph, vertex)) {
      if (!has(core, head)) targets[kept++] = renamed[head];
    }
    offsets[renamed[vertex] + 1] = kept;
  }
  return std::make_unique<Graph>(offsets, targets.first(kept), UnitWeights{}, true);
}

// The most vertices that one path can visit.
uint32_t longestChain(const Graph& graph) {
  const StrongComponents components = strongComponents(graph);
  std::vector<uint32_t> onward(components.count);
  uint32_t longest = 0;
  for (uint32_t component = 0; component < components.count; ++component) {
    uint32_t after = 0;
    for (uint32_t place = components.starts[component]; place < components.starts[component + 1]; ++place) {
      for (const uint32_t head : headsOf(graph, components.members[place])) {
        after = std::max(after, onward[components.componentOf[head]]);
      }
    }
    onward[component] = after + components.starts[component + 1] - components.starts[component];
    longest = std::max(longest, onward[component]);
  }
  return longest;
}

// No distance from a vertex is less than its lightest arc.
uint64_t heaviestFirstStep(const Graph& graph) {
  return std::visit(
      [&](const auto& weights) {
        uint64_t heaviest = 0;
        for (uint32_t vertex = 0; vertex < graph.vertices(); ++vertex) {
          uint64_t lightest = graph.degree(vertex) == 0 ? 0 : UINT64_MAX;
          for (uint32_t arc = graph.offsets[vertex]; arc < graph.offsets[vertex + 1] && lightest > heaviest; ++arc) {
            lightest = std::min(lightest, static_cast<uint64_t>(weights[arc]));
          }
          heaviest = std::max(heaviest, lightest);
        }
        return heaviest;
      },
      graph.weights);
}

}  // namespace

std::optional<DistanceRange> distanceRange(const Graph& graph, Pool& pool) {
  // The range of the weights is in doubles, which are exact below this.
  if (graph.arcs() == 0 || graph.weightRange().heaviest >= 0x1p53) return std::nullopt;
  uint32_t hub = 0;
  for (uint32_t vertex = 0; vertex < graph.vertices(); ++vertex) {
    if (graph.degree(vertex) > graph.degree(hub)) hub = vertex;
  }
  const std::optional<Reach> from = reachFrom(graph, hub);
  if (!from) return std::nullopt;
  std::optional<Reach> towards = graph.directed ? reachTowards(graph, hub, pool) : from;
  if (!towards) return std::nullopt;
  Bits& core = towards->vertices;
  for (size_t word = 0; word < core.size(); ++word) core[word] &= from->vertices[word];
  const std::unique_ptr<Graph> rest = outside(graph, core);
  if (!rest) return std::nullopt;

  const uint64_t hops = uint64_t{from->depth} + towards->depth + 2 * uint64_t{longestChain(*rest)};
  const auto [lightest, heaviest] = graph.weightRange();
  // distanceBound() goes through hubs of its own, which at most doubles the way across each component.
  uint64_t high = 0;
  if (__builtin_mul_overflow(2 * hops, static_cast<uint64_t>(heaviest), &high)) return std::nullopt;
  const uint64_t deepest = std::max(from->depth, towards->depth) * static_cast<uint64_t>(lightest);
  return DistanceRange{std::max(deepest, heaviestFirstStep(graph)), high};
}

}  // namespace minplus::cpu
