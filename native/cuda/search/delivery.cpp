#include "native/cuda/search/delivery.hpp"

#include <algorithm>

#include "native/widen.hpp"

namespace minplus::cuda {
namespace {

uint32_t segmentsPerRow(const Program& program) {
  return blocksOver(program.format.vertices) * ReachedLists::kSegmentsPerBlock;
}

}  // namespace

Delivery::Delivery(Gpu& gpu, const Program& program, RowFolder& folder, uint32_t searches, uint32_t stagedRows)
    : program_(program),
      folder_(folder),
      segments_(segmentsPerRow(program)),
      staged_(gpu, deviceBytes(program, searches, stagedRows)),
      host_(gpu, staged_.size()) {}

size_t Delivery::deviceBytes(const Program& program, uint32_t searches, uint32_t stagedRows) {
  const size_t counts = size_t{searches} * program.lanes * segmentsPerRow(program) * sizeof(uint32_t);
  return std::max(stagedRows * program.format.pitch, program.hasRadius ? counts : 0);
}

void Delivery::begin(const Order& order, RowSink& sink) {
  order_ = order;
  delivered_ = 0;
  form_ = Form::totals;
  const std::span<const PartialTotals> totals = order.totals.subspan(order.first, order.sources.size());
  if (sink.takesTotals()) {
    for (; !done(); ++delivered_) putTotals(sink, 0, totals[delivered_]);
    return;
  }
  // The device must know the columns.
  if (order.summer != nullptr && (order.maxWanted > 0) != sink.columns().empty()) {
    form_ = Form::sums;
    return;
  }

  format_ = program_.format;
  if (!format_.floating && format_.cell != Cell::bit) {
    format_.cell = narrowestFor(std::ranges::max(totals, {}, &PartialTotals::greatest).greatest, format_.cell);
    format_.narrowed = format_.cell != program_.format.cell;
  }
  format_.pitch = pitchOf(format_.cell, order.maxWanted > 0 ? order.maxWanted : format_.vertices);
  if (order.maxWanted == 0) {
    form_ = program_.hasRadius && listsPay(totals) ? Form::counts : Form::columns;
  } else if (sink.columns().empty()) {
    form_ = Form::pairs;
  } else {
    form_ = sink.takesColumnTotals() ? Form::totals : Form::columns;
  }
}

// Lists cost the host extra work, so they are used only if they halve the bytes and each row's list fits one copy.
bool Delivery::listsPay(std::span<const PartialTotals> totals) const {
  size_t reached = 0;
  for (const PartialTotals& row : totals) {
    if (layoutOf(1, row.reached).end > staged_.size()) return false;
    reached += row.reached;
  }
  return 2 * layoutOf(totals.size(), reached).end <= totals.size() * format_.pitch;
}

void Delivery::queue(Stream& stream, const Wave& wave) {
  copying_ = order_.sources.size() - delivered_;
  const WaveRows rest{stream, program_, wave, order_.first + delivered_, copying_};
  switch (form_) {
    case Form::totals:
      return folder_.queue(rest);
    case Form::sums:
      folder_.queue(rest, order_.summer->most());
      return order_.summer->queue(rest);
    case Form::counts:
      return queueCounts(rest);
    case Form::reached:
      return queueReached(rest);
    case Form::pairs:
    case Form::columns:
      return queueCells(rest);
  }
}

void Delivery::queueCells(WaveRows rows) {
  rows.count = copying_ = std::min<size_t>(rows.count, staged_.size() / format_.pitch);
  if (order_.trees != nullptr) {
    rows.count = copying_ = std::min(rows.count, order_.trees->readyFrom(rows.first));
    if (rows.count == 0) {
      // The rows of later batches are grown too, so that the device is full.
      rows.count = order_.totals.size() - rows.first;
      return order_.trees->grow(rows, order_.totals.subspan(rows.first));
    }
    order_.trees->queueCopy(rows);
  }
  launchExport(rows, format_, form_ == Form::columns, staged_.data());
  rows.stream.download(host_.data(), staged_.data(), rows.count * format_.pitch);
}

void Delivery::queueCounts(const WaveRows& rows) {
  launchList(rows, format_, {segments_, reinterpret_cast<uint32_t*>(staged_.data())});
  rows.stream.download(host_.data(), staged_.data(), size_t{rows.count} * segments_ * sizeof(uint32_t));
}

void Delivery::takeCounts() {
  const auto* counts = reinterpret_cast<const uint32_t*>(host_.data());
  reachedBefore_.assign(order_.sources.size() * segments_ + 1, 0);
  for (size_t segment = 1; segment < reachedBefore_.size(); ++segment) {
    reachedBefore_[segment] = reachedBefore_[segment - 1] + counts[segment - 1];
  }
  form_ = Form::reached;
}

void Delivery::queueReached(WaveRows rows) {
  copying_ = 1;
  while (copying_ < rows.count && layoutOf(copying_ + 1).end <= staged_.size()) ++copying_;
  rows.count = copying_;
  const ReachedLayout at = layoutOf(copying_);
  const size_t* before = &reachedBefore_[size_t{delivered_} * segments_];
  std::transform(before, before + size_t{copying_} * segments_ + 1, reinterpret_cast<uint32_t*>(host_.data()),
                 [&](size_t count) { return count - *before; });
  rows.stream.upload(staged_.data(), host_.data(), at.cells);
  launchList(rows, format_,
             {segments_, reinterpret_cast<uint32_t*>(staged_.data()), staged_.data() + at.cells,
              reinterpret_cast<uint32_t*>(staged_.data() + at.vertices)});
  rows.stream.download(host_.data() + at.cells, staged_.data() + at.cells, at.end - at.cells);
}

size_t Delivery::reachedIn(uint32_t rows) const {
  return reachedBefore_[size_t{delivered_ + rows} * segments_] - reachedBefore_[size_t{delivered_} * segments_];
}

Delivery::ReachedLayout Delivery::layoutOf(uint32_t rows, size_t reached) const {
  const size_t cells = pitchOf(Cell::uint32, size_t{rows} * segments_ + 1);
  const size_t vertices = cells + pitchOf(format_.cell, reached);
  return {cells, vertices, vertices + reached * sizeof(uint32_t)};
}

void Delivery::handOver(RowSink& sink, Pool& pool) {
  if (form_ == Form::counts) return takeCounts();
  if (form_ == Form::totals || form_ == Form::sums) {
    for (uint32_t row = 0; row < copying_; ++row) putTotals(sink, row, folder_[row]);
  } else {
    pool.parallelFor(copying_, [&](size_t row) {
      if (form_ == Form::pairs) return putPairs(sink, row);
      if (form_ == Form::reached) return putReached(sink, row);
      putColumns(sink, row);
    });
  }
  delivered_ += copying_;
}

void Delivery::putTotals(RowSink& sink, uint32_t row, PartialTotals totals) const {
  const uint32_t source = sourceOf(row);
  if (sink.columns().empty() || std::ranges::binary_search(sink.columns(), source)) --totals.reached;
  const RowTotals others = totalsOf(totals, program_.format.cell, program_.format.floating);
  form_ == Form::sums ? sink.putSums(source, others, (*order_.summer)[row]) : sink.putTotals(source, others);
}

const void* Delivery::asCells(const std::byte* values, size_t count, std::vector<uint64_t>& room) const {
  if (!format_.narrowed) return values;
  room.resize(pitchOf(program_.format.cell, count) / sizeof(uint64_t));
  withCell(program_.format.cell,
           [&]<class T>(T) { widen(format_.cell, values, count, unreachable<T>, reinterpret_cast<T*>(room.data())); });
  return room.data();
}

void Delivery::putColumns(RowSink& sink, uint32_t row) const {
  std::vector<uint32_t> wideParents;
  std::vector<uint64_t> wideCells;
  const uint32_t* parents =
      order_.trees != nullptr ? order_.trees->parentsOf(order_.first + delivered_, row, wideParents) : nullptr;
  const std::byte* values = host_.data() + row * format_.pitch;
  if (format_.narrowed &&
      sink.putNarrowColumns(sourceOf(row), format_.cell, allOnesIn(format_.cell) - 1, values, parents)) {
    return;
  }
  const size_t count = order_.maxWanted > 0 ? order_.maxWanted : format_.vertices;
  sink.putColumns(sourceOf(row), asCells(values, count, wideCells), parents);
}

void Delivery::putPairs(RowSink& sink, uint32_t row) const {
  const uint32_t source = sourceOf(row);
  const std::span<const uint32_t> wanted = sink.wanted(source);
  const std::byte* copied = host_.data() + row * format_.pitch;
  std::vector<uint32_t> reached{source};
  if (format_.cell == Cell::bit) {
    for (size_t index = 0; index < wanted.size(); ++index) {
      const bool isSet = (std::to_integer<unsigned>(copied[index / 8]) >> index % 8 & 1) != 0;
      if (isSet && wanted[index] != source) reached.push_back(wanted[index]);
    }
    return sink.putReached(source, reached, nullptr);
  }
  std::vector<uint64_t> wideCells;
  withCell(program_.format.cell, [&]<class T>(T) {
    const auto* all = static_cast<const T*>(asCells(copied, wanted.size(), wideCells));
    std::vector<T> cells{0};
    for (size_t index = 0; index < wanted.size(); ++index) {
      if (all[index] == unreachable<T> || wanted[index] == source) continue;
      reached.push_back(wanted[index]);
      cells.push_back(all[index]);
    }
    sink.putReached(source, reached, cells.data());
  });
}

void Delivery::putReached(RowSink& sink, uint32_t row) const {
  const ReachedLayout at = layoutOf(copying_);
  const size_t first = reachedIn(row);
  const size_t count = reachedIn(row + 1) - first;
  const auto* vertices = reinterpret_cast<const uint32_t*>(host_.data() + at.vertices);
  std::vector<uint64_t> wideCells;
  sink.putReached(sourceOf(row), {vertices + first, count},
                  asCells(host_.data() + at.cells + cellBytes(format_.cell, first), count, wideCells));
}

}  // namespace minplus::cuda
