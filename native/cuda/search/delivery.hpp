// Brings a finished wave's distances to a sink, in bulk and through pinned memory. It copies the least that will do:
// totals and sums, the wanted cells, the cells within a radius, or else whole rows, with their predecessors if paths
// are kept. Integers come in the narrowest type that holds them, which is never wider than the one that they are stored
// in.
#pragma once

#include <span>
#include <vector>

#include "kernels/pool.hpp"
#include "kernels/row_sink.hpp"
#include "native/cuda/search/row_folder.hpp"
#include "native/cuda/search/row_summer.hpp"
#include "native/cuda/search/tree_grower.hpp"

namespace minplus::cuda {

class Delivery {
 public:
  // Each copy has room for `stagedRows` whole rows.
  Delivery(Gpu& gpu, const Program& program, RowFolder& folder, uint32_t searches, uint32_t stagedRows);

  static size_t deviceBytes(const Program& program, uint32_t searches, uint32_t stagedRows);

  struct Order {
    // The rows to deliver, from the wave's source `first` on.
    uint32_t first = 0;
    std::span<const uint32_t> sources;
    // Of the whole rows of every source of the wave.
    std::span<const PartialTotals> totals;
    // The longest list in Wave::wanted, or 0 if the wave has none.
    uint32_t maxWanted = 0;
    // Null unless the device is to find predecessors.
    TreeGrower* trees = nullptr;
    // Null unless the device may take the sink's folds.
    RowSummer* summer = nullptr;
  };

  // If the sink takes those totals, this delivers them.
  void begin(const Order& order, RowSink& sink);
  bool done() const { return delivered_ == order_.sources.size(); }
  // Queues the next copy, or the work that comes before it.
  void queue(Stream& stream, const Wave& wave);
  // Delivers the rows of that copy, which must have finished.
  void handOver(RowSink& sink, Pool& pool);

 private:
  // What a copy holds. `pairs` has other targets in each row. `counts` comes before `reached`, and gives its sizes.
  enum class Form { totals, sums, pairs, counts, reached, columns };

  // Where the parts of a copy of reached vertices are, in bytes. The places of its segments come first.
  struct ReachedLayout {
    size_t cells;
    size_t vertices;
    size_t end;
  };

  bool listsPay(std::span<const PartialTotals> totals) const;
  void queueCells(WaveRows rows);
  void queueCounts(const WaveRows& rows);
  void queueReached(WaveRows rows);
  void takeCounts();
  void putTotals(RowSink& sink, uint32_t row, PartialTotals totals) const;
  void putColumns(RowSink& sink, uint32_t row) const;
  void putPairs(RowSink& sink, uint32_t row) const;
  void putReached(RowSink& sink, uint32_t row) const;
  // Returns `values` if they are the job's cells already, and otherwise widens them into `room`.
  const void* asCells(const std::byte* values, size_t count, std::vector<uint64_t>& room) const;
  uint32_t sourceOf(uint32_t row) const { return order_.sources[delivered_ + row]; }
  // How many vertices the next `rows` rows reach.
  size_t reachedIn(uint32_t rows) const;
  ReachedLayout layoutOf(uint32_t rows) const { return layoutOf(rows, reachedIn(rows)); }
  ReachedLayout layoutOf(uint32_t rows, size_t reached) const;

  const Program& program_;
  RowFolder& folder_;
  const uint32_t segments_;
  DeviceBuffer<std::byte> staged_;
  PinnedBuffer<std::byte> host_;

  Order order_;
  Form form_ = Form::columns;
  RowFormat format_{};
  // How many vertices were reached before each segment of each row.
  std::vector<size_t> reachedBefore_;
  uint32_t delivered_ = 0;
  uint32_t copying_ = 0;
};

}  // namespace minplus::cuda
