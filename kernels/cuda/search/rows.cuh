// Kernels that export a finished wave: as rows of cells or, to copy less to the host, as some cells or as totals.
// They are not templates, so only native/cuda/search/rows.cu includes them.
#pragma once

#include "kernels/cuda/search/distance.cuh"

namespace minplus::cuda {

inline constexpr uint32_t kRowThreads = 256;

// The word in one lane of a vertex. at(plane, word) is the address of a word of that vertex.
template <class At>
__device__ __forceinline__ Word64 wordIn(const Rows& rows, uint32_t planes, uint32_t lane, At at) {
  if (rows.laneBits == 1) {
    if ((*at(0, lane / 32) >> lane % 32 & 1) == 0) return kUnreached<Word64>;
    Word32 hops = 0;
    for (uint32_t plane = 0; plane < planes; ++plane) hops |= (*at(plane + 1, lane / 32) >> lane % 32 & 1) << plane;
    return hops;
  }
  const uint32_t bit = lane * rows.laneBits;
  const Word64 word = rows.laneBits == 64 ? *reinterpret_cast<const Word64*>(at(0, bit / 32))
                                          : *at(0, bit / 32) >> bit % 32 & ~0U >> (32 - rows.laneBits);
  return word == rows.far ? kUnreached<Word64> : word;
}

// The row of one source of a finished wave.
class Row {
 public:
  __device__ Row(const Rows& rows, const Wave& wave, uint32_t vertices, uint32_t source)
      : rows_(rows),
        words_(sliceOf(wave, source / wave.lanes, rows.lanes)),
        vertices_(vertices),
        lane_(source % wave.lanes),
        planes_(rows.laneBits == 1 ? *sliceOf(wave, source / wave.lanes, rows.planes) : 0) {}

  __device__ uint32_t planes() const { return planes_; }
  __device__ uint32_t positionOf(uint32_t vertex) const {
    return rows_.positions != nullptr ? rows_.positions[vertex] : vertex;
  }
  __device__ const Word32* wordsAt(uint32_t plane, uint32_t position) const {
    return words_ + (size_t{plane} * vertices_ + position) * rows_.wordsPerVertex;
  }

  __device__ Word64 atPosition(uint32_t position) const {
    return wordIn(rows_, planes_, lane_,
                  [&](uint32_t plane, uint32_t word) { return wordsAt(plane, position) + word; });
  }
  __device__ Word64 operator[](uint32_t vertex) const { return atPosition(positionOf(vertex)); }

 private:
  const Rows& rows_;
  const Word32* words_;
  uint32_t vertices_;
  uint32_t lane_;
  uint32_t planes_;
};

// The wanted targets of a source, or else all vertices.
struct Columns : TargetList {
  __device__ Columns(const Wave& wave, const RowFormat& format, uint32_t source)
      : TargetList(wave.wanted != nullptr ? wave.wantedBy(source) : TargetList{nullptr, format.vertices}) {}

  __device__ uint32_t operator[](uint32_t column) const { return targets != nullptr ? targets[column] : column; }
  // A row of bits is written up to a whole 64-bit word, which also keeps each warp together for the ballot.
  __device__ uint32_t padded(const RowFormat& format) const {
    return format.cell == Cell::bit ? (count + 63) / 64 * 64 : count;
  }
};

__device__ __forceinline__ double floatIn(const RowFormat& format, Word64 word) {
  return format.cell == Cell::float32 ? floatOf(static_cast<Word32>(word)) : floatOf(word);
}

template <class T>
__device__ __forceinline__ void storeCell(std::byte* row, uint32_t column, const RowFormat& format, Word64 word) {
  T cell = static_cast<T>(word);
  if constexpr (std::is_floating_point_v<T>) {
    if (format.floating) cell = static_cast<T>(floatIn(format, word));
  }
  // Cast to a narrower integer, kUnreached is that type's own mark.
  reinterpret_cast<T*>(row)[column] = word == kUnreached<Word64> && !format.narrowed ? unreachable<T> : cell;
}

// Does nothing for bits.
__device__ __forceinline__ void storeNumber(std::byte* row, uint32_t column, const RowFormat& format, Word64 word) {
  if (format.cell == Cell::uint8) storeCell<uint8_t>(row, column, format, word);
  if (format.cell == Cell::uint16) storeCell<uint16_t>(row, column, format, word);
  if (format.cell == Cell::uint32) storeCell<uint32_t>(row, column, format, word);
  if (format.cell == Cell::uint64) storeCell<uint64_t>(row, column, format, word);
  if (format.cell == Cell::float32) storeCell<float>(row, column, format, word);
  if (format.cell == Cell::float64) storeCell<double>(row, column, format, word);
}

// With bits, the threads of a warp call it together, for neighbouring columns.
__device__ __forceinline__ void storeWord(std::byte* row, uint32_t column, const RowFormat& format, Word64 word) {
  if (format.cell != Cell::bit) return storeNumber(row, column, format, word);
  const uint32_t bits = __ballot_sync(kWholeWarp, word != kUnreached<Word64>);
  if (column % kWarp == 0) reinterpret_cast<uint32_t*>(row)[column / kWarp] = bits;
}

// Writes the rows of the wave's sources from `firstSource` on, with a column for each wanted target. Rows run along the
// grid's x, so that the blocks which read neighbouring lanes run together and share them in the L2 cache.
__global__ void __launch_bounds__(kRowThreads)
    exportRows(const Rows rows, const Wave wave, const RowFormat format, uint32_t firstSource, std::byte* cells) {
  const Row row(rows, wave, format.vertices, firstSource + blockIdx.x);
  const Columns columns(wave, format, firstSource + blockIdx.x);
  for (uint32_t column = blockIdx.y * kRowThreads + threadIdx.x; column < columns.padded(format);
       column += gridDim.y * kRowThreads) {
    const Word64 word = column < columns.count ? row[columns[column]] : kUnreached<Word64>;
    storeWord(cells + blockIdx.x * format.pitch, column, format, word);
  }
}

// A tile holds one sector of each of its columns, in each plane. Padding spreads the sectors over the banks.
struct Tile {
  static constexpr uint32_t kSectorWords = 8;
  static constexpr uint32_t kPaddedWords = kSectorWords + 2;

  static constexpr uint32_t sources(const Rows& rows) { return kSectorWords * 32 / rows.laneBits; }
  static constexpr uint32_t columns(const Rows& rows) { return rows.laneBits == 1 ? kWarp : kRowThreads; }
  static constexpr size_t bytes(const Rows& rows) {
    return sizeof(Word32) * kPaddedWords * columns(rows) * (1 + rows.maxPlanes);
  }
};

// The same for `count` sources that lie in lanes and want the same columns. A block reads whole sectors of lanes into
// a tile, and writes whole sectors of rows from it.
__global__ void __launch_bounds__(kRowThreads) transposeRows(const Rows rows, const Wave wave, const RowFormat format,
                                                             uint32_t firstSource, uint32_t count, std::byte* cells) {
  auto* tile = dynamicShared<Word32>();
  const uint32_t width = Tile::columns(rows);
  const uint32_t tileSource = (firstSource / Tile::sources(rows) + blockIdx.x) * Tile::sources(rows);
  const uint32_t endSource = min(firstSource + count, tileSource + Tile::sources(rows));
  const uint32_t word = threadIdx.x % Tile::kSectorWords;
  const uint32_t wordOfVertex = tileSource % wave.lanes * rows.laneBits / 32 + word;
  const Row row(rows, wave, format.vertices, tileSource);
  const Columns columns(wave, format, firstSource);
  const auto inTile = [&](uint32_t plane, uint32_t index) {
    return tile + (plane * width + index) * Tile::kPaddedWords;
  };
  for (uint32_t first = blockIdx.y * width; first < columns.padded(format); first += gridDim.y * width) {
    __syncthreads();
    for (uint32_t index = threadIdx.x / Tile::kSectorWords; index < width && first + index < columns.count;
         index += kRowThreads / Tile::kSectorWords) {
      const uint32_t position = row.positionOf(columns[first + index]);
      for (uint32_t plane = 0; plane <= row.planes(); ++plane) {
        inTile(plane, index)[word] = row.wordsAt(plane, position)[wordOfVertex];
      }
    }
    __syncthreads();
    const uint32_t index = threadIdx.x % width;
    if (first + index >= columns.padded(format)) continue;
    for (uint32_t source = max(firstSource, tileSource) + threadIdx.x / width; source < endSource;
         source += kRowThreads / width) {
      const auto at = [&](uint32_t plane, uint32_t ofSector) { return inTile(plane, index) + ofSector; };
      storeWord(
          cells + (source - firstSource) * format.pitch, first + index, format,
          first + index < columns.count ? wordIn(rows, row.planes(), source - tileSource, at) : kUnreached<Word64>);
    }
  }
}

// Counts the reached vertices of each segment or, given their places, lists them. The grid is as for exportRows.
__global__ void __launch_bounds__(kRowThreads) listReached(const Rows rows, const Wave wave, const RowFormat format,
                                                           uint32_t firstSource, const ReachedLists lists) {
  const Row row(rows, wave, format.vertices, firstSource + blockIdx.x);
  const uint32_t segment = blockIdx.y * ReachedLists::kSegmentsPerBlock + threadIdx.x / kWarp;
  uint32_t* place = lists.places + size_t{blockIdx.x} * lists.segments + segment;
  const bool counting = lists.vertices == nullptr;
  if (!counting && place[0] == place[1]) return;
  const uint32_t length = (format.vertices + lists.segments * kWarp - 1) / (lists.segments * kWarp) * kWarp;
  const uint32_t end = min(format.vertices, (segment + 1) * length);
  const uint32_t member = threadIdx.x % kWarp;
  uint32_t next = counting ? 0 : *place;
  for (uint32_t vertex = segment * length + member; vertex - member < end; vertex += kWarp) {
    const Word64 word = vertex < end ? row[vertex] : kUnreached<Word64>;
    const uint32_t reached = __ballot_sync(kWholeWarp, word != kUnreached<Word64>);
    if (!counting && word != kUnreached<Word64>) {
      const uint32_t own = next + __popc(reached & ((1U << member) - 1));
      lists.vertices[own] = vertex;
      storeNumber(lists.cells, own, format, word);
    }
    next += __popc(reached);
  }
  if (counting && member == 0) *place = next;
}

// How many rows a block folds side by side.
constexpr uint32_t rowsAbreast(const Wave& wave) { return wave.lanes == 1 ? 1 : kWarp; }

// The columns that one thread folds: `first`, and every `step`th after it.
struct Share {
  uint32_t first;
  uint32_t step;
};

// Folds the wanted cells of `count` rows, each in gridDim.y parts. foldShare(source, columns, share) gives what one
// thread finds. The order of additions is fixed, so a sum of floats is the same on every run.
template <class Total, class FoldShare>
__device__ __forceinline__ void foldInParts(const Wave& wave, const RowFormat& format, uint32_t firstSource,
                                            uint32_t count, Total* parts, FoldShare foldShare) {
  __shared__ Total folded[kRowThreads];
  const uint32_t abreast = rowsAbreast(wave);
  const uint32_t index = blockIdx.x * abreast + threadIdx.x % abreast;
  const uint32_t step = kRowThreads / abreast;
  Total own{};
  if (index < count) {
    own = foldShare(firstSource + index, Columns(wave, format, firstSource + index),
                    Share{blockIdx.y * step + threadIdx.x / abreast, gridDim.y * step});
  }
  for (uint32_t half = kRowThreads / 2; half >= abreast; half /= 2) {
    if (threadIdx.x >= half && threadIdx.x < 2 * half) folded[threadIdx.x] = own;
    __syncthreads();
    if (threadIdx.x < half) own.add(folded[threadIdx.x + half]);
  }
  if (threadIdx.x < abreast && index < count) parts[size_t{blockIdx.y} * count + index] = own;
}

// The totals of the words up to `most`, which is below kUnreached.
__global__ void __launch_bounds__(kRowThreads)
    foldRows(const Rows rows, const Wave wave, const RowFormat format, uint32_t firstSource, uint32_t count,
             Word64 most, PartialTotals* parts) {
  foldInParts(wave, format, firstSource, count, parts, [&](uint32_t source, const Columns& columns, Share share) {
    const Row row(rows, wave, format.vertices, source);
    PartialTotals own{};
    for (uint32_t column = share.first; column < columns.count; column += share.step) {
      const Word64 word = columns.targets != nullptr ? row[columns[column]] : row.atPosition(column);
      if (word <= most) own.add({1, word, word & UINT32_MAX, word >> 32, format.floating ? floatIn(format, word) : 0});
    }
    return own;
  });
}

// Adds up the parts of each row, into ShortTotals unless its words have 64 bits. With no parts, it takes the totals
// that the search counted.
__global__ void __launch_bounds__(kRowThreads)
    sumParts(const Rows rows, const Wave wave, const RowFormat format, uint32_t count, const PartialTotals* parts,
             uint32_t partCount, std::byte* totals) {
  const uint32_t index = blockIdx.x * kRowThreads + threadIdx.x;
  if (index >= count) return;
  auto* shortTotals = reinterpret_cast<ShortTotals*>(totals);
  if (partCount == 0) {
    const uint32_t lane = index % wave.lanes;
    shortTotals[index] = sliceOf(wave, index / wave.lanes, rows.counted)[lane % 32 * rows.wordsPerVertex + lane / 32];
    return;
  }
  PartialTotals all{};
  for (uint32_t part = 0; part < partCount; ++part) all.add(parts[size_t{part} * count + index]);
  if (rows.laneBits == 64) {
    reinterpret_cast<PartialTotals*>(totals)[index] = all;
  } else {
    shortTotals[index] = {static_cast<uint32_t>(all.reached), static_cast<Word32>(all.greatest),
                          format.floating ? bitsOf(all.floatSum) : all.lowSum};
  }
}

}  // namespace minplus::cuda
