// Dijkstra's algorithm (1959) on a radix heap, one source to a thread.
//
// It takes any graph and any cell, stops at the radius or once the wanted targets are settled, and costs what a source
// reaches, whatever the vertex count. It shares nothing between sources, so sweeps beat it wherever they converge.
// A source with at most the setting "meetTargets" of targets is searched from both ends instead, once for each.
// If their paths are wanted, a second forward search follows. The distances of the backward search confine it to the
// vertices that can lie on a shortest path. Where only the nearest targets are kept, a search ends at the last of them.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "kernels/cpu/batch_kernel.hpp"
#include "kernels/cpu/radix_heap.hpp"
#include "kernels/graph.hpp"
#include "kernels/nearest.hpp"
#include "kernels/pool.hpp"

namespace minplus::cpu {

class MeetingSearch;

class DijkstraSearch {
 public:
  explicit DijkstraSearch(const Graph& graph);

  // Settles the vertices within `limit`, nearest first, until all of `wanted` are, if it is not empty.
  // With `ties` it goes on to all that are as near as the last of them. Returns the arcs scanned.
  uint64_t run(uint32_t source, Length limit, std::span<const uint32_t> wanted, bool ties = false);
  // Settles every vertex on a shortest path to the target that `guide` has just found at `length`, and few others.
  void runTowards(uint32_t source, Length limit, const MeetingSearch& guide, Length length);
  // Settles the nearest targets, all that may tie with the last of them as cells, and every vertex that is no farther.
  uint64_t runToNearest(uint32_t source, Length limit, const NearestTargets& nearest, Cell cell);

  std::span<const uint32_t> settled() const { return settled_; }
  Length distance(uint32_t vertex) const { return ~complements_[vertex]; }

 private:
  void start(uint32_t source);
  // settle(vertex, length, limit) may lower the limit, and says whether to scan the vertex's arcs.
  template <class W, class Admit, class Settle>
  uint64_t search(const W& weights, Length limit, std::span<const uint32_t> wanted, bool ties, Admit admit,
                  Settle settle);

  const Graph& graph_;
  // Distances with every bit flipped, so that fresh memory means "not reached" without being touched.
  Array<Length> complements_;
  std::vector<uint32_t> touched_;
  std::vector<uint32_t> settled_;
  RadixHeap heap_;
  // The keys of the nearest targets so far, as a heap with the farthest on top.
  std::vector<double> nearestKeys_;
};

Footprint dijkstraFootprint(const JobShape& shape);
std::shared_ptr<BatchSolver> makeDijkstra(const GraphPtr& graph, const BatchOptions& options, Pool& pool, Isa isa);

}  // namespace minplus::cpu
