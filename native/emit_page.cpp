// A GPU folds a page whose chunk keeps no cell, and only totals come back. Any other page comes back once, without its
// padding, in the narrowest type that holds its distances.
#include <algorithm>
#include <cstring>
#include <utility>

#include "native/page_cells.hpp"
#include "native/results/chunk_sink.hpp"
#include "native/widen.hpp"

namespace minplus {
namespace {

using cuda::PageFold;
using cuda::Word64;
using results::ChunkSink;
using results::SinkContext;
using results::VertexRange;

constexpr uint32_t kStrip = kPageMultiple;

uint32_t wholeStrips(uint32_t cells) { return (cells + kStrip - 1) / kStrip * kStrip; }

// kStrip columns of the part, from `first` on, as rows.
Array<std::byte> transposeStrip(const std::byte* bytes, const PagePart& part, size_t first) {
  const size_t stride = part.columns;
  const size_t length = part.rows;
  Array<std::byte> strip(cellBytes(part.type, kStrip * length));
  if (part.type == Cell::bit) {
    for (size_t from = 0; from < length; ++from) {
      uint64_t word = 0;
      std::memcpy(&word, bytes + (from * stride + first) / 8, sizeof word);
      for (; word != 0; word &= word - 1)
        strip[(__builtin_ctzll(word) * length + from) / 8] |= std::byte{1} << (from % 8);
    }
    return strip;
  }
  withCell(part.type, [&]<class T>(T) {
    constexpr size_t kRun = 8;
    const T* cells = reinterpret_cast<const T*>(bytes) + first;
    T* rows = reinterpret_cast<T*>(strip.data());
    for (size_t run = 0; run < length; run += kRun) {
      for (size_t to = 0; to < kStrip; ++to) {
        for (size_t from = run; from < run + kRun; ++from) rows[to * length + from] = cells[from * stride + to];
      }
    }
  });
  return strip;
}

void putRow(ChunkSink& sink, uint32_t source, Cell type, const std::byte* values) {
  const VertexRange targets = sink.options().targets;
  if (type == sink.cell()) return sink.putRow(source, targets.first, targets.size(), values);
  const Word64 most = cuda::allOnesIn(type) - 1;
  if (sink.context().columns.whole() && sink.putNarrowColumns(source, type, most, values, nullptr)) return;
  withCell(sink.cell(), [&]<class T>(T) {
    std::vector<T> cells(targets.size());
    widen(type, values, cells.size(), unreachable<T>, cells.data());
    sink.putRow(source, targets.first, targets.size(), cells.data());
  });
}

void putRows(Pool& pool, const std::byte* bytes, const PagePart& part, bool transposed, ChunkSink& sink) {
  const VertexRange sources = sink.options().sources;
  const size_t rowBytes = cellBytes(part.type, transposed ? part.rows : part.columns);
  pool.parallelFor(wholeStrips(sources.size()) / kStrip, [&](size_t strip) {
    const size_t first = strip * kStrip;
    const Array<std::byte> turned = transposed ? transposeStrip(bytes, part, first) : Array<std::byte>();
    const std::byte* rows = transposed ? turned.data() : bytes + first * rowBytes;
    for (size_t line = 0; line < kStrip && first + line < sources.size(); ++line) {
      putRow(sink, sources.first + first + line, part.type, rows + line * rowBytes);
    }
  });
}

// The least integer cell that the chunk leaves out.
Word64 leastDropped(const SinkContext& context) {
  return isFloat(context.cell) || context.cell == Cell::bit ? 1 : std::max<int64_t>(context.limit(), -1) + 1;
}

// The shifts of a fold, which undo reweighting and leave out the vertices that were not asked for. So that no sum is
// negative, each is the true distance plus `bias`.
struct Shifts {
  std::vector<Word64> values;
  Word64 bias = 0;
};

Shifts shiftsOf(const SinkContext& context, VertexRange sources, VertexRange targets) {
  const Array<int64_t>& potentials = context.potentials;
  if (potentials.empty() && context.rows.whole() && context.columns.whole()) return {};
  const auto potentialOf = [&](uint32_t vertex) { return potentials.empty() ? 0 : potentials[vertex]; };
  int64_t highest = INT64_MIN;
  int64_t lowest = INT64_MAX;
  for (const VertexRange range : {sources, targets}) {
    for (uint32_t vertex = range.first; vertex < range.end; ++vertex) {
      highest = std::max(highest, potentialOf(vertex));
      lowest = std::min(lowest, potentialOf(vertex));
    }
  }
  Shifts shifts{{}, Word64(highest) - Word64(lowest)};
  for (uint32_t source = sources.first; source < sources.end; ++source) {
    shifts.values.push_back(context.rows.holds(source) ? Word64(highest) - potentialOf(source) : cuda::kLeftOut);
  }
  for (uint32_t target = targets.first; target < targets.end; ++target) {
    shifts.values.push_back(context.columns.holds(target) ? potentialOf(target) - Word64(lowest) : cuda::kLeftOut);
  }
  // A source's distance to itself does not count. That of a split vertex is in the column of its arrival.
  for (uint32_t source = sources.first; source < sources.end; ++source) {
    shifts.values.push_back(Word64{source} + (context.isSplit(source) ? 1 : 0) - targets.first);
  }
  return shifts;
}

// For each line of the page, the sum of each of the job's folds.
std::vector<Sum> sumLines(const Page& page, const PageFold& fold, const Shifts& shifts, const Folds& folds,
                          uint32_t firstTarget) {
  const size_t count = folds.list.size();
  std::vector<Sum> sums(fold.lines * count);
  for (size_t index = 0; index < count; ++index) {
    const Fold& one = folds.list[index];
    const double* amounts = one.hasAmounts() ? folds.column(one.column) + firstTarget : nullptr;
    const std::vector<Sum> lines =
        page.device->pageCells()->sum(page, fold, shifts.values, {one, amounts, shifts.bias});
    for (size_t line = 0; line < lines.size(); ++line) sums[line * count + index] = lines[line];
  }
  return sums;
}

// Returns false, with nothing delivered, if the chunk needs the cells themselves.
bool putTotals(const Page& page, bool transposed, ChunkSink& sink) {
  // Below this, a cell and two shifts cannot wrap.
  constexpr Word64 kMaxBias = Word64{1} << 61;
  const SinkContext& context = sink.context();
  const results::ChunkOptions& options = sink.options();
  const VertexRange sources = options.sources;
  const VertexRange targets = options.targets;
  // Distances under float potentials are repaired on the host, one by one.
  if (options.distances || options.predecessors || context.pairIndex || context.nearest ||
      !context.floatPotentials.empty())
    return false;
  // The device counts a source in its own folds, which a negative cutoff rules out.
  if (context.folds && (context.cutoff.value_or(0) < 0 || context.floatCutoff.value_or(0) < 0)) return false;
  const Shifts shifts = shiftsOf(context, sources, targets);
  if (shifts.bias > kMaxBias) return false;

  PageFold fold{sources.size(), targets.size(), transposed, sources.first == targets.first, leastDropped(context)};
  fold.floatLimit = context.floatLimit();
  if (context.cutoff) {
    const results::Int128 below = results::Int128{*context.cutoff} + shifts.bias + 1;
    fold.sumsBelow = below > 0 ? below : 0;
  }
  std::vector<cuda::PartialTotals> lines;
  std::vector<Sum> sums;
  const bool folded = hadMemoryFor([&] {
    lines = page.device->pageCells()->fold(page, fold, shifts.values, options.perSource);
    if (context.folds) sums = sumLines(page, fold, shifts, *context.folds, targets.first);
  });
  if (!folded) return false;
  // The host names a distance that is too long for the result.
  const auto tooLong = [&](const auto& line) { return line.greatest >= INT64_MAX + shifts.bias; };
  if (!isFloat(page.cell) && std::any_of(lines.begin(), lines.end(), tooLong)) return false;

  for (uint32_t source = sources.first; source < sources.end; ++source) {
    if (!context.rows.holds(source)) continue;
    // Where no row's own totals are kept, the first row takes those of the whole page.
    const cuda::PartialTotals line = std::exchange(lines[options.perSource ? source - sources.first : 0], {});
    const size_t count = sums.size() / sources.size();
    sink.putFolded(source, cuda::totalsOf(line, page.cell, isFloat(page.cell)), shifts.bias,
                   std::span(sums).subspan((source - sources.first) * count, count));
  }
  return true;
}

PageCopy copyBack(const Page& page, uint32_t rows, uint32_t columns, const SinkContext& context) {
  PageCopy copy{{wholeStrips(rows), wholeStrips(columns), page.cell, leastDropped(context)}, {}};
  const bool copied = hadMemoryFor([&] {
    PageCells& device = *page.device->pageCells();
    if (page.cell == Cell::uint16 || page.cell == Cell::uint32 || page.cell == Cell::uint64) {
      const Word64 greatest = device.fold(page, {rows, columns, false, false, copy.part.below}, {}, false)[0].greatest;
      copy.part.type = cuda::narrowestFor(greatest, page.cell);
    }
    copy.bytes = Array<std::byte>(cellBytes(copy.part.type, size_t{copy.part.rows} * copy.part.columns));
    device.readPart(page, copy.part, copy.bytes.span());
  });
  if (copied) return copy;
  copy = {{page.size, page.size, page.cell, 0}, Array<std::byte>(page.bytes())};
  page.device->readPage(page, copy.bytes.span());
  return copy;
}

}  // namespace

void emitPage(const Page& page, uint32_t row, uint32_t column, bool transposed, ChunkSink& sink, PageCopy& copy) {
  const auto covers = [&](uint32_t place, VertexRange range) {
    return range.first == place * page.size && range.size() == std::min(page.size, sink.vertices() - range.first);
  };
  const VertexRange sources = sink.options().sources;
  const VertexRange targets = sink.options().targets;
  require(covers(row, sources), "a page must cover the sources of the sink's chunk");
  require(covers(column, targets), "a row must cover the targets of the sink's chunk");
  Pool& pool = page.device->pool();
  if (page.host() != nullptr) return putRows(pool, page.host(), {page.size, page.size, page.cell, 0}, transposed, sink);
  if (putTotals(page, transposed, sink)) return;
  const uint32_t rows = (transposed ? targets : sources).size();
  const uint32_t columns = (transposed ? sources : targets).size();
  if (copy.bytes.empty()) copy = copyBack(page, rows, columns, sink.context());
  require(copy.part.rows >= rows && copy.part.columns >= columns, "the copy must be of this page");
  putRows(pool, copy.bytes.data(), copy.part, transposed, sink);
}

}  // namespace minplus
