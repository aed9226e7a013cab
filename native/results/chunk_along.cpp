// The part of a sink that keeps the totals of --along.
#include <cstring>

#include "native/results/along_meter.hpp"
#include "native/results/chunk_bytes.hpp"
#include "native/results/chunk_sink.hpp"

namespace minplus::results {

void ChunkSink::beginAlong() {
  const AlongOptions& along = context_->along->options;
  require(along.graph == context_->graph && along.cell == cell(), "the meter must be of the same graph and cells");
  if (!options_.distances || context_->pairIndex) return;
  const Shape shape{along.type, static_cast<uint32_t>(totals_.size()), context_->columns.countIn(options_.targets)};
  along_.emplace(shape, context_->isSparse());
}

// Kernels deliver these in place of the result's columns, which are among them. It is empty for all vertices.
std::span<const uint32_t> ChunkSink::columnsForAlong() const { return context_->along->columns(); }

bool ChunkSink::takesWholeAlong() const {
  return along_ && !context_->isSparse() && along_->shape.columns == vertices() && context_->along->measuresAll();
}

void ChunkSink::putWholeAlong(const Delivery& delivery) {
  context_->along->measureAll({delivery.source, {}, delivery.cells}, along_->denseRow(delivery.row));
}

// If predecessors are kept, this leaves the paths that it has measured in the scratch's tree.
void ChunkSink::putAlong(const Delivery& delivery, Scratch& scratch) {
  const AlongMeter& meter = *context_->along;
  // Paths lead through vertices that a page lacks, and that a search for the nearest targets need not deliver.
  const bool whole = options_.targets.size() == vertices() && nearest() == nullptr;
  const AlongMeter::Row row{delivery.source, delivery.reached, whole ? delivery.cells : nullptr};
  const auto measure = [&](void* values) {
    meter.measure(row, scratch.entries, values, options_.predecessors ? &scratch.tree : nullptr);
  };
  if (along_) return storeEntries(*along_, delivery.row, scratch, measure);
  scratch.values.resize(scratch.entries.size());
  measure(scratch.values.data());
  if (!options_.distances) return;
  const size_t width = widthOf(meter.options.type);
  std::vector<Entry>& kept = pairRows_[delivery.row].along = scratch.entries;
  for (size_t index = 0; index < kept.size(); ++index) {
    std::memcpy(&kept[index].integer, reinterpret_cast<const uint8_t*>(scratch.values.data()) + index * width, width);
  }
}

Bytes ChunkSink::finishAlong() {
  if (along_) return along_->finish();
  Scratch scratch;
  for (const PairRow& row : pairRows_)
    scratch.entries.insert(scratch.entries.end(), row.along.begin(), row.along.end());
  BlockBuilder builder({context_->along->options.type, 1, context_->pairIndex->size()}, true);
  storeEntries(builder, 0, scratch, [&, width = widthOf(builder.shape.type)](void* values) {
    for (size_t index = 0; index < scratch.entries.size(); ++index) {
      std::memcpy(static_cast<uint8_t*>(values) + index * width, &scratch.entries[index].integer, width);
    }
  });
  return builder.finish();
}

}  // namespace minplus::results
