#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "kernels/cell.hpp"
#include "kernels/folds/sum.hpp"

namespace minplus {

class NearestTargets;
struct Folds;

__extension__ using Uint128 = unsigned __int128;

// The summary of one source, over the other vertices that it reaches.
struct RowTotals {
  uint64_t reached = 0;
  Uint128 sum = 0;  // Of integer cells.
  uint64_t max = 0;
  double floatSum = 0;  // Of float cells.
  double floatMax = 0;
};

// Where a kernel delivers distances. A sink picks out the sources and targets asked for, applies the cutoff, undoes
// reweighting, and makes one chunk of the result. A kernel delivers each source once, through one of the put calls.
// Different sources may be delivered from different threads at once.
class RowSink {
 public:
  virtual ~RowSink() = default;

  virtual Cell cell() const = 0;
  // The vertex count of the job's graph.
  virtual uint32_t vertices() const = 0;

  // Cells from `source` to the `count` vertices from `firstTarget` on. A batch gives whole rows, a page parts of rows.
  // With bit cells `firstTarget` is a multiple of 64, and `cells` is readable up to a whole 64-bit word.
  virtual void putRow(uint32_t source, uint32_t firstTarget, uint32_t count, const void* cells) = 0;
  // A whole row as the distinct vertices reached, in any order, with their cells. Its cost does not depend on the
  // vertex count unless the chunk is dense. The source is among the vertices.
  virtual void putReached(uint32_t source, std::span<const uint32_t> targets, const void* cells) = 0;

  // The targets that all sources share, ascending. It is empty if they are all the vertices, if each source has its
  // own, and if paths are kept.
  virtual std::span<const uint32_t> columns() const { return {}; }
  // A row as one cell for each of columns(), or for each vertex if that is empty. If the sink keeps paths, `parents`
  // may hold the tree that kernels/cpu/path_tree.cpp defines: the vertex before each vertex, or kNoVertex. Given null,
  // the sink finds that tree itself.
  virtual void putColumns(uint32_t source, const void* cells, const uint32_t* /*parents*/) {
    putRow(source, 0, vertices(), cells);
  }
  // The same as integers of a type narrower than the cell, with any value above `most` for unreachable. It saves
  // widening them where the sink can take them as they are. If it cannot, it returns false and nothing is delivered.
  virtual bool putNarrowColumns(uint32_t /*source*/, Cell /*type*/, uint64_t /*most*/, const void* /*values*/,
                                const uint32_t* /*parents*/) {
    return false;
  }
  virtual bool keepsPaths() const { return false; }

  // True when no cell is kept or filtered, so that a kernel may fold each row itself and call putTotals.
  virtual bool takesTotals() const = 0;
  // True when a kernel may do so over columns() alone, or over every vertex if that is empty.
  virtual bool takesColumnTotals() const { return takesTotals(); }
  virtual void putTotals(uint32_t source, const RowTotals& totals) = 0;

  // Null unless a kernel may take the job's folds and the totals itself, over columns() and up to the folds' limit. A
  // sink with folds takes no plain totals, so a kernel that knows nothing of them delivers rows, and the sink folds
  // those.
  virtual std::shared_ptr<const Folds> folds() const { return nullptr; }
  // Delivers a source to a sink that has given its folds. The source counts in its own sums, and not in its totals.
  virtual void putSums(uint32_t /*source*/, const RowTotals& /*totals*/, std::span<const Sum> /*sums*/) {}

  // Null if every target is kept. The sink selects the nearest from whatever it is given, so a kernel need not ask.
  virtual const NearestTargets* nearest() const { return nullptr; }

  // The targets that matter for `source`, ascending, or empty for all. A search may stop once they are settled: the
  // sink reads no other cell.
  virtual std::span<const uint32_t> wanted(uint32_t source) const = 0;
  // When paths are kept, wanted() is empty. If only the paths to some targets are kept, this lists them in ascending
  // order. A search may then deliver just those targets and every vertex on a shortest path to one of them.
  virtual std::span<const uint32_t> pathEnds(uint32_t /*source*/) const { return {}; }
};

}  // namespace minplus
