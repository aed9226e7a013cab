// One breadth-first search from up to 512 sources at once (Then et al. 2014).
//
// A level pushes from the frontier while that is small, and otherwise pulls into each vertex that some source has yet
// to reach (Beamer, Asanović and Patterson 2012). Distances are never written for totals: each level is counted.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "kernels/cpu/batches/bit_ops.hpp"
#include "kernels/graph.hpp"
#include "kernels/row_sink.hpp"

namespace minplus::cpu {

// The arcs of a graph, renumbered so that the vertices with the most arcs in come first, in each list too. They are
// reached soonest and read most, and equal degrees side by side make branches predictable.
struct HubsFirst {
  explicit HubsFirst(const Graph& graph);

  Array<uint32_t> positionOf;
  std::unique_ptr<const Graph> arcs;
};

// The vertices whose levels are wanted.
struct BitColumns {
  // An empty list means every vertex.
  BitColumns(const HubsFirst& graph, std::span<const uint32_t> list);

  bool holds(uint32_t position) const { return isColumn.empty() || isColumn[position] != 0; }

  Array<uint32_t> positions;  // Of each column.
  Array<uint32_t> ascending;  // The same, sorted.
  Array<uint8_t> isColumn;    // By position. Empty if all are.
};

class BitSearch {
 public:
  // `keptLevels` is the deepest level whose number is kept, or 0 for totals alone.
  static uint64_t bytesFor(uint64_t vertices, uint64_t keptLevels);

  BitSearch(const HubsFirst& graph, const BitOps& ops);

  // Goes no further than `maxHops`, nor than the last of the columns. `afterLevel` is called once a level is counted.
  void run(std::span<const uint32_t> sources, const BitColumns& columns, uint32_t maxHops, bool keepLevels,
           const std::function<void()>& afterLevel = {});

  // In hops and over the columns, by the source's index.
  const RowTotals& totals(size_t index) const { return totals_[index]; }
  uint32_t depth() const { return depth_; }
  // By position.
  const Array<SourceBits>& seen() const { return seen_; }
  // With keepLevels, plane b has bit b of the level at which each source saw each column.
  std::span<const Array<SourceBits>> levelPlanes() const;

 private:
  size_t advance(size_t activeCount, const SourceBits& live);
  size_t putColumnsFirst(size_t activeCount, const BitColumns& columns);
  SourceBits countLevel(std::span<const uint32_t> positions);
  void keepLevel(size_t activeCount);

  const HubsFirst& graph_;
  const BitOps ops_;
  Array<SourceBits> seen_;
  Array<SourceBits> frontier_;
  Array<SourceBits> next_;
  Array<uint32_t> active_;
  Array<uint32_t> nextActive_;
  std::vector<Array<SourceBits>> planes_;
  std::vector<RowTotals> totals_;
  uint32_t depth_ = 0;
};

}  // namespace minplus::cpu
