// A row is handled in one of two ways. When all rows have the same columns and their cells are true distances, vector
// loops total and convert it. Otherwise the cells asked for are copied out as entries, and each later step sees only
// those.
#include "native/results/chunk_sink.hpp"

#include "kernels/cpu/row_fold.hpp"
#include "native/results/chunk_bytes.hpp"

namespace minplus::results {
namespace {

Totals toTotals(const RowTotals& row, Cell cell) {
  Totals totals;
  totals.reached = row.reached;
  if (row.reached == 0) return totals;
  if (isFloat(cell)) {
    totals.floatSum = row.floatSum;
    totals.floatMax = row.floatMax;
  } else {
    totals.sum = static_cast<Int128>(row.sum);
    totals.max = static_cast<int64_t>(row.max);
  }
  return totals;
}

const ChunkOptions& checked(const ChunkOptions& options, const SinkContext& context) {
  const uint32_t vertices = context.graph->vertices();
  for (const VertexRange range : {options.sources, options.targets}) {
    require(range.first < range.end && range.end <= vertices, "a chunk must cover vertices of the graph");
  }
  require(!options.predecessors || (options.targets.size() == vertices && context.cell != Cell::bit),
          "predecessors need whole rows of distances");
  return options;  // NOLINT(bugprone-return-const-ref-from-parameter): the caller copies it at once.
}

}  // namespace

ChunkSink::ChunkSink(std::shared_ptr<const SinkContext> context, const ChunkOptions& options)
    : context_(std::move(context)),
      options_(checked(options, *context_)),
      firstRow_(context_->rows.before(options.sources.first)),
      totals_(context_->rows.countIn(options.sources)),
      claimed_(totals_.size()) {
  const uint32_t rows = totals_.size();
  if (context_->folds) sums_.emplace(*context_->folds, context_->isa, rows);
  if (context_->along) beginAlong();
  if (context_->pairIndex) {
    pairRows_.resize(rows);
    return;
  }
  if (options.distances) {
    distances_.emplace(Shape{context_->type, rows, context_->columns.countIn(options.targets)}, context_->isSparse());
  }
  if (options.predecessors) {
    predecessors_.emplace(Shape{context_->predecessorType, rows, context_->originalVertices()}, context_->dropsCells());
  }
}

std::optional<uint32_t> ChunkSink::rowOf(uint32_t source) const {
  if (!options_.sources.holds(source) || !context_->rows.holds(source)) return std::nullopt;
  return context_->rows.before(source) - firstRow_;
}

// A page also delivers the sources that were not asked for, which have no row.
std::optional<uint32_t> ChunkSink::claim(uint32_t source) {
  require(options_.sources.holds(source), "a source must belong to the sink's chunk");
  const std::optional<uint32_t> row = rowOf(source);
  require(!row || !claimed_[*row].exchange(true), "a source must be delivered once");
  return row;
}

bool ChunkSink::takesTotals() const { return context_->columns.whole() && takesColumnTotals(); }

bool ChunkSink::takesColumnTotals() const { return keepsNoCell() && !context_->hasCutoff() && !sums_; }

std::shared_ptr<const Folds> ChunkSink::folds() const { return keepsNoCell() ? context_->folds : nullptr; }

// Whether a kernel could reduce each whole row itself.
bool ChunkSink::keepsNoCell() const {
  return context_->takesWholeRows() && !options_.distances && !options_.predecessors &&
         options_.targets.size() == vertices() && context_->columns.countIn(options_.targets) > 0 &&
         !context_->arrivals;
}

std::span<const uint32_t> ChunkSink::columns() const {
  if (context_->along) return columnsForAlong();
  if (options_.predecessors || context_->columns.whole()) return {};
  return context_->columns.listIn(options_.targets);
}

std::span<const uint32_t> ChunkSink::wanted(uint32_t source) const {
  return followsPaths() ? columns() : targetsOf(source);
}

std::span<const uint32_t> ChunkSink::pathEnds(uint32_t source) const {
  return followsPaths() ? targetsOf(source) : std::span<const uint32_t>();
}

std::span<const uint32_t> ChunkSink::targetsOf(uint32_t source) const {
  if (!context_->columns.whole()) return context_->columns.listIn(options_.targets);
  const std::optional<uint32_t> row = context_->pairIndex ? rowOf(source) : std::nullopt;
  return row ? context_->pairIndex->distinctTargets(firstRow_ + *row) : std::span<const uint32_t>();
}

void ChunkSink::putTotals(uint32_t source, const RowTotals& totals) {
  require(takesColumnTotals(), "this sink takes rows, not totals");
  putFolded(source, totals, 0, {});
}

void ChunkSink::putSums(uint32_t source, const RowTotals& totals, std::span<const Sum> sums) {
  require(sums_ && keepsNoCell(), "this sink takes rows, not sums");
  putFolded(source, totals, 0, sums);
}

void ChunkSink::putFolded(uint32_t source, const RowTotals& totals, uint64_t bias, std::span<const Sum> sums) {
  const std::optional<uint32_t> row = claim(source);
  if (!row) return;
  RowTotals unbiased = totals;
  // These wrap where distances are negative, and toTotals reads them as signed.
  unbiased.sum -= Uint128{bias} * totals.reached;
  unbiased.max -= bias;
  totals_[*row] = toTotals(unbiased, cell());
  if (sums_) sums_->putSums(*row, sums);
  ++delivered_;
}

void ChunkSink::putRow(uint32_t source, uint32_t firstTarget, uint32_t count, const void* cells) {
  require(firstTarget == options_.targets.first && count == options_.targets.size(),
          "a row must cover the targets of the sink's chunk");
  put({.source = source, .cells = cells});
}

void ChunkSink::putReached(uint32_t source, std::span<const uint32_t> targets, const void* cells) {
  require(options_.targets.size() == vertices(), "a row must cover the targets of the sink's chunk");
  require(!targets.empty() && *std::max_element(targets.begin(), targets.end()) < vertices(),
          "the reached must be vertices of the graph, the source among them");
  put({.source = source, .reached = targets, .cells = cells});
}

void ChunkSink::putColumns(uint32_t source, const void* cells, const uint32_t* parents) {
  require(options_.targets.size() == vertices(), "a row must cover the targets of the sink's chunk");
  if (context_->along) return put({.source = source, .reached = columnsForAlong(), .cells = cells});
  put({.source = source, .cells = cells, .byColumn = !columns().empty(), .parents = keepsPaths() ? parents : nullptr});
}

bool ChunkSink::putNarrowColumns(uint32_t source, Cell type, uint64_t most, const void* values,
                                 const uint32_t* parents) {
  const std::optional<uint32_t> row = rowOf(source);
  if (!row || isFloat(cell()) || context_->along || (keepsPaths() && parents == nullptr)) return false;
  const Delivery delivery{source, *row, {}, values, !columns().empty(), parents};
  if (!putWhole(delivery, type, std::min<uint64_t>(most, context_->limit()))) return false;
  claim(source);
  if (keepsPaths()) putParents(delivery);
  ++delivered_;
  return true;
}

void ChunkSink::put(Delivery delivery) {
  const std::optional<uint32_t> row = claim(delivery.source);
  if (!row) return;
  delivery.row = *row;
  const bool whole =
      (!context_->along || takesWholeAlong()) && putWhole(delivery, cell(), isFloat(cell()) ? 0 : context_->limit());
  if (whole && context_->along) {
    putWholeAlong(delivery);
  } else if (whole && delivery.parents != nullptr) {
    putParents(delivery);
  } else if (!whole || keepsPaths()) {
    std::unique_ptr<Scratch> scratch = context_->borrowScratch();
    const bool hasTree = !whole && putEntries(delivery, *scratch);
    if (context_->along) putAlong(delivery, *scratch);
    if (options_.predecessors) putPredecessors(delivery, *scratch, hasTree || context_->along);
    context_->returnScratch(std::move(scratch));
  }
  ++delivered_;
}

// Returns false if the row needs putEntries instead. Its cells are of `type`, and integers above `limit` are left out.
bool ChunkSink::putWhole(const Delivery& delivery, Cell type, uint64_t limit) {
  const SinkContext& context = *context_;
  const bool listed = !delivery.reached.empty();
  if (!context.takesWholeRows() || (distances_ && listed)) return false;
  if ((context.hasCutoff() || context.arrivals) && keepsPaths()) return false;
  if (context.isSplit(delivery.source)) return false;
  const size_t columns = context.columns.countIn(options_.targets);
  if (!context.columns.whole() && !delivery.byColumn) {
    if (listed || columns == 0 || cell() == Cell::bit) return false;
    if (keepsPaths() && (delivery.parents == nullptr || !predecessors_->denseWith(columns))) return false;
    return putPicked(delivery, type, limit);
  }

  const size_t count = listed ? delivery.reached.size() : columns;
  RowTotals row;
  if (cell() == Cell::bit) {
    row.reached = listed ? count : MINPLUS_PICK(context.isa, countBits)(delivery.cells, count);
  } else if (isFloat(cell())) {
    row = MINPLUS_PICK(context.isa, foldFloats)(cell(), delivery.cells, count, context.floatLimit());
  } else {
    row = MINPLUS_PICK(context.isa, foldIntegers)(type, delivery.cells, count, limit);
  }
  if (distances_ && !(distances_->denseWith(row.reached) && storeWhole(delivery, type, limit, row.max))) return false;
  const bool hasSource = options_.targets.holds(delivery.source) && context.columns.holds(delivery.source);
  if (hasSource && row.reached > 0) --row.reached;
  totals_[delivery.row] = toTotals(row, cell());
  if (sums_) {
    const auto vertices =
        listed || context.columns.whole() ? delivery.reached : context.columns.listIn(options_.targets);
    sums_->putCells(delivery.row, {type, delivery.cells, limit}, {count, vertices, options_.targets.first});
  }
  return true;
}

// Copies the columns out of a row that has every vertex, and gives them to putWhole.
bool ChunkSink::putPicked(const Delivery& delivery, Cell type, uint64_t limit) {
  const std::span<const uint32_t> columns = context_->columns.listIn(options_.targets);
  std::unique_ptr<Scratch> scratch = context_->borrowScratch();
  scratch->cells.resize(columns.size());
  withCell(type, [&]<class T>(T) {
    std::transform(columns.begin(), columns.end(), reinterpret_cast<T*>(scratch->cells.data()),
                   [cells = static_cast<const T*>(delivery.cells), first = options_.targets.first](uint32_t target) {
                     return cells[target - first];
                   });
  });
  const bool whole = putWhole({delivery.source, delivery.row, {}, scratch->cells.data(), true}, type, limit);
  context_->returnScratch(std::move(scratch));
  return whole;
}

bool ChunkSink::storeWhole(const Delivery& delivery, Cell type, uint64_t limit, uint64_t largest) {
  const SinkContext& context = *context_;
  const size_t count = distances_->shape.columns;
  const size_t width = widthOf(context.type);
  uint8_t* out = distances_->denseRow(delivery.row);
  if (cell() == Cell::bit) {
    MINPLUS_PICK(context.isa, expandBits)(delivery.cells, count, out);
  } else if (isFloat(cell())) {
    if (isInteger(context.type) || width != cellBytes(cell(), 1)) return false;
    MINPLUS_PICK(context.isa, copyFloats)(cell(), delivery.cells, count, context.floatLimit(), out);
  } else if (isInteger(context.type)) {
    const uint64_t fill = UINT64_MAX >> (64 - 8 * width + (context.type >= Stored::int8 ? 1 : 0));
    if (context.decimals > 0 || largest >= fill) return false;
    MINPLUS_PICK(context.isa, resizeIntegers)(type, delivery.cells, count, limit, width, fill, out);
  } else {
    if (context.type != Stored::float64 || largest > kExactInDouble || context.decimals > kExactDecimals) return false;
    const double divisor = powerOfTen(context.decimals);
    MINPLUS_PICK(context.isa, divideIntegers)
    (type, delivery.cells, count, limit, divisor, reinterpret_cast<double*>(out));
  }
  return true;
}

void ChunkSink::pick(const Delivery& delivery, std::vector<Entry>& entries) const {
  const SinkContext& context = *context_;
  const uint32_t first = options_.targets.first;
  const bool all = context.columns.whole() && !context.pairIndex;
  PairIndex::Row asked{};
  if (context.pairIndex) {
    asked = context.pairIndex->rowIn(firstRow_ + delivery.row, options_.targets);
  } else if (!all) {
    asked.targets = context.columns.listIn(options_.targets);
  }

  // read(index) gives the delivered cell, as an int64 or a double, if it is to be kept.
  const auto gather = [&](auto read) {
    const auto take = [&](size_t index, uint32_t column, uint32_t target) {
      if (const auto value = read(index)) entries.emplace_back(column, target, *value);
    };
    const auto takeAsked = [&](size_t index, size_t place) {
      take(index, asked.places != nullptr ? asked.places[place] : place, asked.targets[place]);
    };
    if (delivery.reached.empty()) {
      for (uint32_t index = 0; all && index < options_.targets.size(); ++index) take(index, index, first + index);
      for (size_t place = 0; place < asked.targets.size(); ++place) {
        takeAsked(delivery.byColumn ? place : asked.targets[place] - first, place);
      }
      return;
    }
    for (size_t index = 0; index < delivery.reached.size(); ++index) {
      const uint32_t target = delivery.reached[index];
      if (!context.pairIndex) {
        if (context.columns.holds(target)) take(index, context.columns.before(target), target);
        continue;
      }
      size_t place = std::lower_bound(asked.targets.begin(), asked.targets.end(), target) - asked.targets.begin();
      for (; place < asked.targets.size() && asked.targets[place] == target; ++place) takeAsked(index, place);
    }
  };

  entries.clear();
  if (cell() == Cell::bit) {
    const auto* bits = static_cast<const uint8_t*>(delivery.cells);
    gather([&](size_t index) {
      const bool reached = !delivery.reached.empty() || (bits[index / 8] >> index % 8 & 1) != 0;
      return reached ? std::optional<int64_t>(0) : std::nullopt;
    });
    return;
  }
  withCell(cell(), [&]<class T>(T) {
    using Value = std::conditional_t<std::is_floating_point_v<T>, double, int64_t>;
    const Value limit =
        std::is_floating_point_v<T> ? static_cast<Value>(context.floatLimit()) : static_cast<Value>(context.limit());
    gather([limit, cells = static_cast<const T*>(delivery.cells)](size_t index) {
      const auto value = static_cast<Value>(cells[index]);
      return value <= limit ? std::optional(value) : std::nullopt;
    });
  });
}

// The kernel has found a cycle from a split source to its own arrival, or none. The path that is asked for is empty.
void ChunkSink::settleOwnArrival(uint32_t source, std::vector<Entry>& entries) const {
  const SinkContext& context = *context_;
  const uint32_t arrival = source + 1;
  if (context.pairIndex || !options_.targets.holds(arrival) || !context.columns.holds(arrival)) return;
  std::erase_if(entries, [arrival](const Entry& entry) { return entry.target == arrival; });
  if (context.hasCutoff() && (isFloat(cell()) ? context.floatLimit() < 0 : context.limit() < 0)) return;
  const uint32_t column = context.columns.countIn({options_.targets.first, arrival});
  entries.push_back(isFloat(cell()) ? Entry(column, source, 0.0) : Entry(column, source, int64_t{0}));
}

// Returns whether the scratch's tree already holds the row's paths.
bool ChunkSink::putEntries(const Delivery& delivery, Scratch& scratch) {
  pick(delivery, scratch.entries);
  if (context_->isSplit(delivery.source)) settleOwnArrival(delivery.source, scratch.entries);
  const bool hasTree = context_->restore(delivery.source, scratch, keepsPaths());
  keepNearest(*context_, delivery.source, options_.targets.size() == vertices(), scratch);
  Totals totals;
  const bool floating = isFloat(cell());
  for (const Entry& entry : scratch.entries) {
    if (entry.target != delivery.source) floating ? totals.count(entry.real) : totals.count(entry.integer);
  }
  totals_[delivery.row] = totals;
  if (sums_) sums_->putEntries(delivery.row, scratch, floating);

  if (distances_) {
    storeEntries(*distances_, delivery.row, scratch, [&](void* values) { context_->convert(scratch.entries, values); });
  } else if (options_.distances) {
    pairRows_[delivery.row].entries = scratch.entries;
  }
  return hasTree;
}

void ChunkSink::finishPairs(ChunkParts& parts) {
  Scratch scratch;
  std::vector<uint32_t> paths;
  for (const PairRow& row : pairRows_) {
    scratch.entries.insert(scratch.entries.end(), row.entries.begin(), row.entries.end());
    paths.insert(paths.end(), row.paths.begin(), row.paths.end());
  }
  if (options_.predecessors) parts.predecessor = toBytes(paths);
  if (!options_.distances) return;
  BlockBuilder builder({context_->type, 1, context_->pairIndex->size()}, true);
  storeEntries(builder, 0, scratch, [&](void* values) { context_->convert(scratch.entries, values); });
  parts.distance = builder.finish();
}

ChunkParts ChunkSink::finish() {
  require(delivered_ == totals_.size(), "every source must be delivered before the chunk is finished");
  require(!finished_.exchange(true), "a chunk is finished once");
  ChunkParts parts;
  for (const Totals& row : totals_) parts.totals.add(row);
  if (options_.perSource) parts.perSource = toBytes(totals_);
  if (sums_) parts.foldTotals = sums_->totals();
  if (sums_ && options_.perSource) parts.sums = sums_->bytes();
  if (distances_) parts.distance = distances_->finish();
  if (context_->along && options_.distances) parts.along = finishAlong();
  if (predecessors_) parts.predecessor = predecessors_->finish();
  if (context_->pairIndex) finishPairs(parts);
  return parts;
}

}  // namespace minplus::results
