#include "native/results/table_rows.hpp"

#include <cstring>

#include "kernels/error.hpp"
#include "native/results/totals.hpp"

namespace minplus::results {
namespace {

// The values of one column, with room for a known number of bytes.
class Values {
 public:
  explicit Values(size_t room) : bytes_(takeBuffer(room)), end_(bytes_.data()) {}

  template <class T>
  void add(T value) {
    std::memcpy(end_, &value, sizeof value);
    end_ += sizeof value;
  }

  Bytes finish() const { return bytes_.first(end_ - bytes_.data()); }

 private:
  Bytes bytes_;
  uint8_t* end_;
};

// Calls visit(row, column, value) for each cell that listCells lists.
template <class Visit>
void forEachCell(const Block& block, const CellRange& range, Visit visit) {
  withStored(block.shape.type, [&]<class T>(T fill) {
    const T* values = block.values<T>();
    const size_t last = range.first + range.count;
    for (size_t entry = range.first; entry < last;) {
      const uint32_t row = block.rowOf(entry);
      const uint32_t skipped = range.own ? UINT32_MAX : range.sources[row];
      for (const size_t end = std::min(last, block.firstEntry(row + 1)); entry < end; ++entry) {
        const uint32_t column = block.columnOf(entry, row);
        if (values[entry] != fill && range.targets[column] != skipped) visit(row, column, values[entry]);
      }
    }
  });
}

// The cells of `other` at the places of those that are listed of `block`.
Bytes cellsBeside(const Block& block, const CellRange& range, const Block& other) {
  require(other.shape.rows == block.shape.rows && other.shape.columns == block.shape.columns,
          "the blocks must have the same rows and columns");
  const size_t width = widthOf(other.shape.type);
  const Bytes cells = takeBuffer(range.count * width);
  fillUnreachable(other.shape.type, cells.data(), range.count);
  size_t listed = 0;
  forEachCell(block, range, [&](uint32_t row, uint32_t column, auto) {
    const size_t entry = other.entryAt(row, column);
    if (entry < other.firstEntry(row + 1) && other.columnOf(entry, row) == column) {
      std::memcpy(cells.data() + listed * width, other.values<uint8_t>() + entry * width, width);
    }
    ++listed;
  });
  return cells.first(listed * width);
}

}  // namespace

std::vector<Bytes> listCells(std::span<const std::shared_ptr<const Block>> blocks, const CellRange& range) {
  require(!blocks.empty(), "there must be a block");
  const Block& block = *blocks[0];
  require(range.sources.size() == block.shape.rows && range.targets.size() == block.shape.columns,
          "there must be a vertex for each row and column");
  require(range.first + range.count <= block.entries(), "the entries must be in the block");
  const size_t width = widthOf(block.shape.type);
  // A large buffer takes whole huge pages, so the three columns share one. An even count keeps each aligned.
  const size_t room = range.count + range.count % 2;
  const Bytes memory = takeBuffer(room * (2 * sizeof(uint32_t) + width));
  auto* sources = reinterpret_cast<uint32_t*>(memory.data());
  uint32_t* targets = sources + room;
  void* cells = targets + room;
  size_t listed = 0;
  forEachCell(block, range, [&]<class T>(uint32_t row, uint32_t column, T value) {
    sources[listed] = range.sources[row];
    targets[listed] = range.targets[column];
    static_cast<T*>(cells)[listed++] = value;
  });
  const auto owner = std::make_shared<Bytes>(memory);
  const auto columnAt = [&](void* values, size_t size) { return Bytes({owner, values}, listed * size); };
  std::vector<Bytes> columns{columnAt(sources, sizeof *sources), columnAt(targets, sizeof *targets),
                             columnAt(cells, width)};
  for (const auto& other : blocks.subspan(1)) columns.push_back(cellsBeside(block, range, *other));
  return columns;
}

std::vector<Bytes> listTotals(std::span<const Bytes> parts, bool floating, unsigned decimals, bool wide) {
  require(!parts.empty(), "there must be a part");
  const size_t rows = parts[0].size() / sizeof(Totals);
  for (const Bytes& part : parts) {
    require(part.size() == rows * sizeof(Totals), "each part must have totals for each source");
  }
  Values reached(rows * sizeof(int64_t));
  Values sums(rows * sizeof(Int128));
  Values maxima(rows * sizeof(int64_t));
  for (size_t row = 0; row < rows; ++row) {
    Totals totals;
    for (const Bytes& part : parts) {
      Totals piece;
      std::memcpy(&piece, part.data() + row * sizeof piece, sizeof piece);
      totals.add(piece);
    }
    if (totals.reached == 0) totals = {.max = 0, .floatMax = 0};
    reached.add(totals.reached);
    if (floating || decimals > 0) {
      sums.add(floating ? totals.floatSum : unscale(totals.sum, decimals));
      maxima.add(floating ? totals.floatMax : unscale(totals.max, decimals));
    } else {
      wide ? sums.add(totals.sum) : sums.add(static_cast<int64_t>(totals.sum));
      maxima.add(totals.max);
    }
  }
  return {reached.finish(), sums.finish(), maxima.finish()};
}

}  // namespace minplus::results
