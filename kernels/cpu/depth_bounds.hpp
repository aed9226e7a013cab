// Finds the depths of a min-plus product that may lower a small tile of its result. For *.simd.cpp files only.
//
// Depth k lowers cell (i, j) only if left[i][k] + right[k][j] < out[i][j]. Take the mean of row i of `left`, and the
// mean of column j of `right`, from both sides. What remains varies little within a tile, so one test serves the whole
// tile: the least of each operand at that depth, against the greatest of the result. Any other numbers than the means
// would be as correct. The test is in float32 for every type of cell, with a margin for its rounding.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#include "kernels/cell.hpp"
#include "kernels/cpu/vector.hpp"

namespace minplus::cpu::MINPLUS_ISA {

inline constexpr float kNoBound = std::numeric_limits<float>::infinity();
// Larger cells are not told apart, so that no sum of bounds overflows.
inline constexpr float kHugeCell = 1e30F;
// Twice what all the roundings of one test can add up to, relative to its terms.
inline constexpr float kBoundMargin = 0x1p-20F;

// A reachable cell is below 2^31 or 2^63, and a signed integer converts in one instruction.
template <class T>
inline float roughly(T cell) {
  if constexpr (std::is_floating_point_v<T>) {
    return static_cast<float>(cell < kHugeCell ? cell : kHugeCell);
  } else {
    return static_cast<float>(static_cast<std::conditional_t<sizeof(T) == 8, int64_t, int32_t>>(cell));
  }
}

// Writes the least of each `Width` consecutive values.
template <size_t Count, size_t Width>
inline void leastOfEach(const float* __restrict values, float* __restrict least) {
  if constexpr (Width == 1) {
    std::copy_n(values, Count, least);
  } else {
    float halved[Count * Width / 2];
#pragma GCC unroll 1
    for (size_t index = 0; index < Count * Width / 2; ++index)
      halved[index] = lesser(values[2 * index], values[2 * index + 1]);
    leastOfEach<Count, Width / 2>(halved, least);
  }
}

// Of a panel with `Width` cells at each depth: the mean of each line, and at each depth the least cell less its mean.
template <class T, size_t Width, class Packed>
void boundPanel(const Packed* __restrict panel, size_t depth, float* __restrict means, float* __restrict floors) {
  // Several depths go together, so that narrow panels fill vectors too. The means are of the first few in each 64.
  constexpr size_t kDepths = 16;
  constexpr size_t kSampled = 8;
  float sums[kSampled * Width] = {};
  float counts[kSampled * Width] = {};
  for (size_t k = 0; k < depth; k += 64) {
#pragma GCC unroll 1
    for (size_t index = 0; index < kSampled * Width; ++index) {
      const auto cell = static_cast<T>(panel[k * Width + index]);
      const float counted = cell < unreachable<T> ? 1 : 0;
      sums[index] += counted * roughly(cell);
      counts[index] += counted;
    }
  }
  for (size_t index = kSampled * Width; index-- > Width;) {
    sums[index - Width] += sums[index];
    counts[index - Width] += counts[index];
  }
  for (size_t line = 0; line < Width; ++line) means[line] = sums[line] / greater(counts[line], 1.0F);
  float repeated[kDepths * Width];
  for (size_t k = 0; k < kDepths; ++k) std::copy_n(means, Width, repeated + k * Width);
  for (size_t k = 0; k < depth; k += kDepths) {
    float rests[kDepths * Width];
#pragma GCC unroll 1
    for (size_t index = 0; index < kDepths * Width; ++index) {
      const auto cell = static_cast<T>(panel[k * Width + index]);
      rests[index] = roughly(cell) - repeated[index] + (cell < unreachable<T> ? 0 : kNoBound);
    }
    leastOfEach<kDepths, Width>(rests, floors + k);
  }
}

// A depth whose two floors add up to this or more lowers no cell of the tile.
template <class T, size_t Rows, size_t Columns>
inline float ceilingOf(const T* out, size_t stride, const float* rowMeans, const float* columnMeans) {
  // An integer falls by 1 or more, so a path that only ties is ruled out too.
  constexpr float kSlack = std::is_floating_point_v<T> ? std::numeric_limits<float>::min() : -0.5F;
  constexpr T kUnbounded =
      std::is_floating_point_v<T> ? static_cast<T>(std::min<double>(kHugeCell, unreachable<T>)) : unreachable<T>;
  float negated[Columns];
  std::fill_n(negated, Columns, kNoBound);
  for (size_t row = 0; row < Rows; ++row, out += stride) {
    const float rowMean = rowMeans[row] * (1 - kBoundMargin);
    for (size_t column = 0; column < Columns; ++column) {
      const float cell = roughly(out[column]) * (1 + kBoundMargin) + (out[column] < kUnbounded ? kSlack : kNoBound);
      negated[column] = lesser(negated[column], rowMean + columnMeans[column] * (1 - kBoundMargin) - cell);
    }
  }
#pragma GCC unroll 8
  for (size_t width = Columns / 2; width > 0; width /= 2) {
    for (size_t column = 0; column < width; ++column)
      negated[column] = lesser(negated[column], negated[column + width]);
  }
  return -negated[0];
}

// A bit for each of 64 depths, set where the floors add up to less than the ceiling.
inline uint64_t depthsBelow(const float* leftFloors, const float* rightFloors, float ceiling) {
  uint64_t bits = 0;
#pragma GCC unroll 16
  for (size_t k = 0; k < 64; k += kLanes<float>) {
    const Vector<float> sums = load(leftFloors + k) + load(rightFloors + k);
#if defined(__AVX512F__)
    bits |= uint64_t{_mm512_cmp_ps_mask(sums, splat(ceiling), _CMP_LT_OQ)} << k;
#elif defined(__AVX2__)
    bits |= static_cast<uint64_t>(_mm256_movemask_ps(reinterpret_cast<__m256>(sums < ceiling))) << k;
#elif defined(__x86_64__)
    bits |= static_cast<uint64_t>(_mm_movemask_ps(reinterpret_cast<__m128>(sums < ceiling))) << k;
#elif defined(__aarch64__)
    bits |= uint64_t{vaddvq_u32(reinterpret_cast<uint32x4_t>(sums < ceiling) & uint32x4_t{1, 2, 4, 8})} << k;
#else
    for (size_t lane = 0; lane < kLanes<float>; ++lane) bits |= uint64_t{sums[lane] < ceiling} << (k + lane);
#endif
  }
  return bits;
}

}  // namespace minplus::cpu::MINPLUS_ISA
