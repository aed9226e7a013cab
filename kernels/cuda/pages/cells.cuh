// Kernels that spare the bus: they fill a page from its arcs, fold it into totals, and narrow it.
#pragma once

#include "kernels/cuda/block.cuh"
#include "kernels/cuda/pages/fold.hpp"
#include "kernels/cuda/pages/min_plus.cuh"

namespace minplus::cuda {

inline constexpr uint32_t kCellThreads = 256;

__device__ __forceinline__ size_t threadInGrid() { return size_t{blockIdx.x} * blockDim.x + threadIdx.x; }
__device__ __forceinline__ size_t threadsInGrid() { return size_t{gridDim.x} * blockDim.x; }

template <class T>
__global__ void __launch_bounds__(kCellThreads) blankPage(Quad<T>* quads, size_t count, T blank) {
  for (size_t quad = threadInGrid(); quad < count; quad += threadsInGrid())
    quads[quad] = {{blank, blank, blank, blank}};
}

template <class T>
__global__ void __launch_bounds__(kCellThreads)
    scatterCells(T* page, const uint32_t* places, const T* cells, size_t count) {
  for (size_t index = threadInGrid(); index < count; index += threadsInGrid()) page[places[index]] = cells[index];
}

static __global__ void __launch_bounds__(kCellThreads) scatterBits(Word32* page, const uint32_t* places, size_t count) {
  for (size_t index = threadInGrid(); index < count; index += threadsInGrid()) {
    atomicOr(page + places[index] / 32, 1U << places[index] % 32);
  }
}

// Writes `count` quads of the page's first `width` quads of each row, from the quad `first` of those on.
template <class From, class To>
__global__ void __launch_bounds__(kCellThreads) narrowCells(const Quad<From>* page, uint32_t stride, uint32_t width,
                                                            uint32_t first, uint32_t count, From below, Quad<To>* out) {
  for (uint32_t quad = threadInGrid(); quad < count; quad += threadsInGrid()) {
    const Quad<From> cells = page[(first + quad) / width * stride + (first + quad) % width];
    Quad<To> narrowed;
#pragma unroll
    for (int index = 0; index < 4; ++index) {
      narrowed.at[index] = sizeof(To) == sizeof(From) || cells.at[index] < below ? To(cells.at[index]) : To(~To{0});
    }
    out[quad] = narrowed;
  }
}

// A page of bits is folded as one of this type.
struct Bit {};

// The totals of one cell, which are empty unless it counts.
template <class T>
__device__ __forceinline__ PartialTotals totalsOfCell(const T* page, size_t index, const PageFold& fold, Word64 shift) {
  if constexpr (std::is_same_v<T, Bit>) {
    return {reinterpret_cast<const Word32*>(page)[index / 32] >> index % 32 & 1, 0, 0, 0, 0};
  } else if constexpr (std::is_floating_point_v<T>) {
    const T cell = page[index];
    // Without the sign, which a zero may have.
    const Word64 bits = sizeof(T) == 4 ? __float_as_int(cell) & INT32_MAX : __double_as_longlong(cell) & INT64_MAX;
    return cell <= fold.floatLimit ? PartialTotals{1, bits, 0, 0, cell} : PartialTotals{};
  } else {
    const Word64 cell = page[index];
    const Word64 sum = cell + shift;
    const bool counts = cell < fold.cellsBelow && sum < fold.sumsBelow;
    return counts ? PartialTotals{1, sum, sum & UINT32_MAX, sum >> 32, 0} : PartialTotals{};
  }
}

// The two things that a line is folded into. Each says what a cell adds, and what the place that is skipped adds.
struct IntoTotals {
  using Total = PartialTotals;

  __device__ static void add(Total& total, uint32_t /*place*/, const PartialTotals& cell) { total.add(cell); }
  __device__ static void addSkipped(Total& /*total*/, uint32_t /*place*/) {}
};

template <class T>
struct IntoSum : PageSum {
  using Total = Sum;

  __device__ void add(Total& total, uint32_t place, const PartialTotals& cell) const {
    if (cell.reached == 0) return;
    const auto integer = static_cast<double>(static_cast<long long>(cell.greatest - bias));
    total.add(termAt(place, std::is_floating_point_v<T> ? cell.floatSum : integer));
  }
  __device__ void addSkipped(Total& total, uint32_t place) const { total.add(termAt(place, 0)); }
  __device__ double termAt(uint32_t place, double distance) const {
    return (amounts != nullptr ? amounts[place] : 1) * fold.at(distance);
  }
};

// A warp lies along a row of the page either way, so that its loads are coalesced.
constexpr uint32_t linesPerBlock(bool transposed) { return transposed ? kWarp : kCellThreads / kWarp; }

// The order of additions is fixed, here and below, so a sum of floats is the same on every run.
template <class T, class Into>
__global__ void __launch_bounds__(kCellThreads)
    foldLines(const T* page, size_t stride, const PageFold fold, const Word64* shifts, uint32_t firstLine,
              const Into into, typename Into::Total* lines) {
  __shared__ typename Into::Total folded[kCellThreads];
  const uint32_t parts = kCellThreads / linesPerBlock(fold.transposed);
  const uint32_t part = fold.transposed ? threadIdx.x / kWarp : threadIdx.x % kWarp;
  const uint32_t lineInBlock = fold.transposed ? threadIdx.x % kWarp : threadIdx.x / kWarp;
  const uint32_t line = firstLine + blockIdx.x * linesPerBlock(fold.transposed) + lineInBlock;
  const Word64 lineShift = line >= fold.lines ? kLeftOut : shifts != nullptr ? shifts[line] : 0;
  Word64 skipped = fold.skipsDiagonal ? line : kLeftOut;
  if (shifts != nullptr && line < fold.lines) skipped = shifts[fold.lines + fold.length + line];
  typename Into::Total own{};
  for (uint32_t place = part; lineShift != kLeftOut && place < fold.length; place += parts) {
    const Word64 placeShift = shifts != nullptr ? shifts[fold.lines + place] : 0;
    if (placeShift == kLeftOut) continue;
    const size_t index = fold.transposed ? place * stride + line : line * stride + place;
    if (place == skipped) {
      into.addSkipped(own, place);
    } else {
      into.add(own, place, totalsOfCell(page, index, fold, lineShift + placeShift));
    }
  }
  folded[lineInBlock * parts + part] = own;
  __syncthreads();
  if (part != 0 || line >= fold.lines) return;
  for (uint32_t other = 1; other < parts; ++other) own.add(folded[lineInBlock * parts + other]);
  lines[line] = own;
}

// One warp adds all lines to the first.
static __global__ void __launch_bounds__(kWarp) addLines(PartialTotals* lines, uint32_t count) {
  __shared__ PartialTotals folded[kWarp];
  PartialTotals own{};
  for (uint32_t line = threadIdx.x; line < count; line += kWarp) own.add(lines[line]);
  folded[threadIdx.x] = own;
  __syncthreads();
  if (threadIdx.x != 0) return;
  for (uint32_t other = 1; other < kWarp; ++other) own.add(folded[other]);
  lines[0] = own;
}

}  // namespace minplus::cuda
