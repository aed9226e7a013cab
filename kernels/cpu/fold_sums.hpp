// The folds of kernels/folds/folds.hpp in vectors: along one row, or across the lanes of a sweep.
#pragma once

#include <span>

#include "kernels/cell.hpp"
#include "kernels/cpu/isa.hpp"
#include "kernels/folds/folds.hpp"

namespace minplus::cpu {

// Distances of one type. Integers above `limit`, and floats above the folds' own limit, are not reached.
struct FoldedCells {
  Cell type;
  const void* cells;
  uint64_t limit;
};

// The vertices of a row: those listed, or with an empty list those from `first` on.
struct RowVertices {
  size_t count;
  std::span<const uint32_t> list;
  uint32_t first;
};

// Writes one sum for each fold.
MINPLUS_FOR_EACH_ISA(void sumRow(const Folds& folds, const FoldedCells& row, const RowVertices& vertices, Sum* sums);)

// How many vectors of distances are folded at a time.
inline constexpr size_t kFoldBlock = 64;
// The most bytes that the lanes of one vertex may have.
inline constexpr size_t kMaxFoldedBytes = 256;

// `block` has the lanes of kFoldBlock vertices, whose amounts are those from `first` on. For each fold, `sums` has the
// high part of each lane's sum, and then the low part of each. This adds to them.
MINPLUS_FOR_EACH_ISA(void sumLanes(const Folds& folds, const FoldedCells& block, size_t lanes, size_t first,
                                   double* sums);)

}  // namespace minplus::cpu
