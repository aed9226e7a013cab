// Turns the rows of one batch or page into one chunk.
#pragma once

#include <atomic>
#include <optional>
#include <vector>

#include "kernels/folds/folds.hpp"
#include "kernels/row_sink.hpp"
#include "native/results/block.hpp"
#include "native/results/row_sums.hpp"
#include "native/results/sink_context.hpp"
#include "native/results/totals.hpp"

namespace minplus::results {

struct ChunkOptions {
  // What the kernel delivers. The chunk holds the rows and columns of the result that fall in these.
  VertexRange sources;
  VertexRange targets;
  bool distances;
  bool predecessors;
  bool perSource;
};

// Distances and predecessors are blocks, the second with a column for every vertex.
//
// With pairs, distances are a block of one row with a column for each pair of the job. Predecessors are then a run of
// uint32 for each reached pair: its place, the count of vertices on its path, and those vertices from the source on.
struct ChunkParts {
  Totals totals;
  std::optional<Bytes> distance;
  // It has the shape and the reached cells of `distance`.
  std::optional<Bytes> along;
  std::optional<Bytes> predecessor;
  std::optional<Bytes> perSource;
  // Of the job's folds: each over all rows, and with --per-source the part that has them for each row.
  std::vector<double> foldTotals;
  std::optional<Bytes> sums;
};

class ChunkSink final : public RowSink {
 public:
  ChunkSink(std::shared_ptr<const SinkContext> context, const ChunkOptions& options);

  Cell cell() const override { return context_->cell; }
  uint32_t vertices() const override { return context_->graph->vertices(); }
  void putRow(uint32_t source, uint32_t firstTarget, uint32_t count, const void* cells) override;
  void putReached(uint32_t source, std::span<const uint32_t> targets, const void* cells) override;
  std::span<const uint32_t> columns() const override;
  void putColumns(uint32_t source, const void* cells, const uint32_t* parents) override;
  bool putNarrowColumns(uint32_t source, Cell type, uint64_t most, const void* values,
                        const uint32_t* parents) override;
  // With --along the paths are those that were measured, and a kernel's own are of no use.
  bool keepsPaths() const override { return options_.predecessors && !context_->along; }
  bool takesTotals() const override;
  bool takesColumnTotals() const override;
  void putTotals(uint32_t source, const RowTotals& totals) override;
  std::shared_ptr<const Folds> folds() const override;
  void putSums(uint32_t source, const RowTotals& totals, std::span<const Sum> sums) override;
  std::span<const uint32_t> wanted(uint32_t source) const override;
  std::span<const uint32_t> pathEnds(uint32_t source) const override;
  const NearestTargets* nearest() const override {
    return context_->nearestTargets ? &*context_->nearestTargets : nullptr;
  }

  const SinkContext& context() const { return *context_; }
  const ChunkOptions& options() const { return options_; }
  // Delivers a source as totals that already follow the context, except that each integer distance is `bias` too great.
  void putFolded(uint32_t source, const RowTotals& totals, uint64_t bias, std::span<const Sum> sums);

  // Throws unless every row has been delivered. It works once.
  ChunkParts finish();

 private:
  // A row as it was delivered: the cells of all the chunk's targets, of its columns alone, or of `reached`.
  struct Delivery {
    uint32_t source;
    uint32_t row = 0;
    std::span<const uint32_t> reached{};
    const void* cells;
    bool byColumn = false;
    const uint32_t* parents = nullptr;
  };
  struct PairRow {
    std::vector<Entry> entries;
    std::vector<uint32_t> paths;
    // Each has the bytes of a stored total in place of a distance.
    std::vector<Entry> along;
  };

  bool followsPaths() const { return options_.predecessors || context_->along; }
  bool keepsNoCell() const;
  std::optional<uint32_t> rowOf(uint32_t source) const;
  std::span<const uint32_t> targetsOf(uint32_t source) const;
  std::optional<uint32_t> claim(uint32_t source);
  void put(Delivery delivery);
  bool putWhole(const Delivery& delivery, Cell type, uint64_t limit);
  bool putPicked(const Delivery& delivery, Cell type, uint64_t limit);
  bool storeWhole(const Delivery& delivery, Cell type, uint64_t limit, uint64_t largest);
  void pick(const Delivery& delivery, std::vector<Entry>& entries) const;
  void settleOwnArrival(uint32_t source, std::vector<Entry>& entries) const;
  bool putEntries(const Delivery& delivery, Scratch& scratch);
  void finishPairs(ChunkParts& parts);
  // These are in chunk_along.cpp.
  void beginAlong();
  std::span<const uint32_t> columnsForAlong() const;
  bool takesWholeAlong() const;
  void putWholeAlong(const Delivery& delivery);
  void putAlong(const Delivery& delivery, Scratch& scratch);
  Bytes finishAlong();

  // These are in chunk_paths.cpp.
  void putPredecessors(const Delivery& delivery, Scratch& scratch, bool hasTree);
  void putTree(const Delivery& delivery, const cpu::PathTree& tree);
  void putParents(const Delivery& delivery);
  template <class Tree>
  void putBranches(const Delivery& delivery, const Tree& tree, Scratch& scratch);
  template <class Tree>
  void putPaths(const Delivery& delivery, const Tree& tree, const Scratch& scratch);

  const std::shared_ptr<const SinkContext> context_;
  const ChunkOptions options_;
  const uint32_t firstRow_;
  std::vector<Totals> totals_;
  std::optional<RowSums> sums_;
  std::vector<std::atomic<bool>> claimed_;
  std::atomic<size_t> delivered_ = 0;
  std::atomic<bool> finished_ = false;
  std::optional<BlockBuilder> distances_;
  std::optional<BlockBuilder> along_;
  std::optional<BlockBuilder> predecessors_;
  std::vector<PairRow> pairRows_;
};

}  // namespace minplus::results
