// The parts of PageStreams that fill, fold and narrow a page on the device.
#include <algorithm>
#include <bit>
#include <cstring>

#include "kernels/cuda/pages/cells.cuh"
#include "native/cuda/launch.cuh"
#include "native/cuda/page_streams.hpp"

namespace minplus::cuda {
namespace {

// Arcs and narrowed cells pass through a queue's scratch memory in pieces. Two such pieces fit easily in what a device
// keeps back from jobs.
size_t pieceBytes(const Gpu& gpu) {
  return std::bit_floor(std::clamp<size_t>(gpu.properties.totalGlobalMem / 256, 1 << 10, Staging::kPieceBytes));
}

// Enough blocks to fill the device, unless the items are few.
Shape shapeFor(const Gpu& gpu, size_t items) {
  constexpr unsigned kBlocksPerMultiprocessor = 8;
  return {std::min(blocksFor(items, 4 * kCellThreads), kBlocksPerMultiprocessor * gpu.properties.multiProcessorCount),
          kCellThreads};
}

// Calls visit(T{}) with the unsigned type that is as wide as a cell. Bits are taken 16 at a time.
template <class Visit>
void withWidth(Cell cell, Visit visit) {
  const size_t bytes = cell == Cell::bit ? 2 : cellBytes(cell, 1);
  if (bytes == 1) visit(uint8_t{});
  if (bytes == 2) visit(uint16_t{});
  if (bytes == 4) visit(uint32_t{});
  if (bytes == 8) visit(uint64_t{});
}

// The bits of an unreachable cell.
uint64_t blankOf(Cell cell) {
  uint64_t bits = 0;
  if (cell != Cell::bit)
    withCell(cell, [&](auto zero) { std::memcpy(&bits, &unreachable<decltype(zero)>, sizeof zero); });
  return bits;
}

template <class T, class Into>
void queueFold(Stream& stream, const std::byte* page, uint32_t size, const PageFold& fold, const Word64* shifts,
               const Into& into, typename Into::Total* lines) {
  // Folding a cell takes about as long as this many relaxations.
  constexpr uint64_t kCost = 32;
  const uint32_t perBlock = linesPerBlock(fold.transposed);
  const uint32_t blocks = blocksFor(fold.lines, perBlock);
  const uint32_t step =
      std::clamp<uint64_t>(relaxationsPerLaunch(stream.gpu()) / (kCost * fold.length * perBlock), 1, blocks);
  for (uint32_t first = 0; first < blocks; first += step) {
    launch("fold-page", foldLines<T, Into>, {std::min(step, blocks - first), kCellThreads}, stream,
           reinterpret_cast<const T*>(page), size, fold, shifts, first * perBlock, into, lines);
  }
}

template <class From, class To>
void queueNarrowing(Stream& stream, const std::byte* page, size_t rowBytes, const PagePart& part, size_t first,
                    size_t bytes, std::byte* out) {
  if constexpr (sizeof(To) <= sizeof(From)) {
    const size_t count = bytes / sizeof(Quad<To>);
    launch("narrow-page", narrowCells<From, To>, shapeFor(stream.gpu(), count), stream,
           reinterpret_cast<const Quad<From>*>(page), rowBytes / sizeof(Quad<From>),
           cellBytes(part.type, part.columns) / sizeof(Quad<To>), first / sizeof(Quad<To>), count, part.below,
           reinterpret_cast<Quad<To>*>(out));
  }
}

}  // namespace

void PageStreams::scatter(PageMemory& page, Cell cell, std::span<const uint32_t> places,
                          std::span<const std::byte> cells) {
  const QueueLock lock(uploads_);
  Stream& stream = uploads_.stream;
  // A place and a cell take at most 12 bytes. The cells begin halfway through the scratch memory.
  const size_t piece = std::min(pieceBytes(gpu_) / 16, places.size());
  std::byte* const scratch = uploads_.scratchOf(16 * piece);
  std::byte* const values = scratch + 8 * piece;
  const auto* listed = reinterpret_cast<const uint32_t*>(scratch);
  page.beforeWrite(stream);
  withWidth(cell, [&]<class T>(T) {
    const size_t quads = page.size() / sizeof(Quad<T>);
    launch("blank-page", blankPage<T>, shapeFor(gpu_, quads), stream, reinterpret_cast<Quad<T>*>(page.data()), quads,
           blankOf(cell));
    for (size_t first = 0; first < places.size(); first += piece) {
      const size_t count = std::min(piece, places.size() - first);
      uploadStaging_.upload(stream, scratch, std::as_bytes(places.subspan(first, count)));
      if (cell == Cell::bit) {
        launch("scatter-bits", scatterBits, shapeFor(gpu_, count), stream, reinterpret_cast<Word32*>(page.data()),
               listed, count);
        continue;
      }
      uploadStaging_.upload(stream, values, cells.subspan(first * sizeof(T), count * sizeof(T)));
      launch("scatter-cells", scatterCells<T>, shapeFor(gpu_, count), stream, reinterpret_cast<T*>(page.data()), listed,
             reinterpret_cast<const T*>(values), count);
    }
  });
  page.afterWrite(uploads_.mark());
}

std::vector<PartialTotals> PageStreams::fold(PageMemory& page, Cell cell, uint32_t size, const PageFold& fold,
                                             std::span<const Word64> shifts, bool eachLine) {
  std::vector<PartialTotals> totals(eachLine ? fold.lines : 1);
  page.awaitWrite();
  {
    const QueueLock lock(downloads_);
    Stream& stream = downloads_.stream;
    std::byte* const scratch = downloads_.scratchOf(shifts.size_bytes() + fold.lines * sizeof(PartialTotals));
    const Word64* uploaded = shifts.empty() ? nullptr : reinterpret_cast<const Word64*>(scratch);
    auto* lines = reinterpret_cast<PartialTotals*>(scratch + shifts.size_bytes());
    downloadStaging_.upload(stream, scratch, std::as_bytes(shifts));
    if (cell == Cell::bit) {
      queueFold<Bit>(stream, page.data(), size, fold, uploaded, IntoTotals{}, lines);
    } else {
      withCell(cell, [&](auto zero) {
        queueFold<decltype(zero)>(stream, page.data(), size, fold, uploaded, IntoTotals{}, lines);
      });
    }
    if (!eachLine) launch("add-lines", addLines, {1, kWarp}, stream, lines, fold.lines);
    downloadStaging_.download(stream, std::as_writable_bytes(std::span(totals)), reinterpret_cast<std::byte*>(lines));
  }
  updateCounters();
  return totals;
}

std::vector<Sum> PageStreams::sum(PageMemory& page, Cell cell, uint32_t size, const PageFold& fold,
                                  std::span<const Word64> shifts, const PageSum& asked) {
  std::vector<Sum> sums(fold.lines);
  const std::span amounts(asked.amounts, asked.amounts != nullptr ? fold.length : 0);
  page.awaitWrite();
  {
    const QueueLock lock(downloads_);
    Stream& stream = downloads_.stream;
    std::byte* const scratch =
        downloads_.scratchOf(shifts.size_bytes() + amounts.size_bytes() + fold.lines * sizeof(Sum));
    std::byte* const amountsThere = scratch + shifts.size_bytes();
    std::byte* const lines = amountsThere + amounts.size_bytes();
    downloadStaging_.upload(stream, scratch, std::as_bytes(shifts));
    downloadStaging_.upload(stream, amountsThere, std::as_bytes(amounts));
    const PageSum there{asked.fold, amounts.empty() ? nullptr : reinterpret_cast<const double*>(amountsThere),
                        asked.bias};
    withCell(cell, [&]<class T>(T) {
      queueFold<T>(stream, page.data(), size, fold, shifts.empty() ? nullptr : reinterpret_cast<const Word64*>(scratch),
                   IntoSum<T>{there}, reinterpret_cast<Sum*>(lines));
    });
    downloadStaging_.download(stream, std::as_writable_bytes(std::span(sums)), lines);
  }
  updateCounters();
  return sums;
}

void PageStreams::readPart(PageMemory& page, Cell cell, uint32_t size, const PagePart& part,
                           std::span<std::byte> bytes) {
  if (part.type == cell && part.columns == size) return read(page, bytes);
  page.awaitWrite();
  {
    const QueueLock lock(downloads_);
    Stream& stream = downloads_.stream;
    const size_t piece = std::min(pieceBytes(gpu_), bytes.size());
    std::byte* const scratch = downloads_.scratchOf(piece);
    downloadStaging_.download(stream, bytes, piece, [&](size_t first, size_t count) {
      withWidth(cell, [&]<class From>(From) {
        withWidth(part.type, [&]<class To>(To) {
          queueNarrowing<From, To>(stream, page.data(), cellBytes(cell, size), part, first, count, scratch);
        });
      });
      return scratch;
    });
  }
  updateCounters();
}

}  // namespace minplus::cuda
