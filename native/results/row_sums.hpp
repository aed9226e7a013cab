// The sums of a job's folds for each row of a chunk. kernels/folds/folds.hpp says what a fold is.
#pragma once

#include <span>
#include <vector>

#include "kernels/cpu/fold_sums.hpp"
#include "native/results/buffers.hpp"
#include "native/results/scratch.hpp"

namespace minplus::results {

// Throws an argument error unless the folds and the amounts agree. The limits are the caller's to set.
Folds checkedFolds(std::vector<Fold> list, Array<double> amounts, uint32_t vertices);

// Different rows may be put from different threads at once.
class RowSums {
 public:
  RowSums(const Folds& folds, cpu::Isa isa, size_t rows);

  void putCells(uint32_t row, const cpu::FoldedCells& cells, const cpu::RowVertices& vertices);
  // Takes the scratch's entries, which hold true distances.
  void putEntries(uint32_t row, Scratch& scratch, bool floating);
  void putSums(uint32_t row, std::span<const Sum> sums);

  // Each fold over all rows. Throws an input error if a row's sum has overflowed.
  std::vector<double> totals() const;
  // For each row, the sum of each fold.
  Bytes bytes() const;

 private:
  size_t count() const { return folds_.list.size(); }

  const Folds& folds_;
  const cpu::Isa isa_;
  std::vector<Sum> sums_;
};

}  // namespace minplus::results
