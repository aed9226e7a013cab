// The parts of chunks as rows of a table. Each function returns the values of each of its columns.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "native/results/block.hpp"

namespace minplus::results {

struct CellRange {
  // The vertices of the rows and of the columns.
  Array<uint32_t> sources;
  Array<uint32_t> targets;
  // Entries of the first block.
  size_t first;
  size_t count;
  // Whether to list a cell whose source is its target.
  bool own;
};

// A row for each cell of the range that the first block reaches: the source, the target, and the cell of each block.
// The blocks have the same rows and columns.
std::vector<Bytes> listCells(std::span<const std::shared_ptr<const Block>> blocks, const CellRange& range);

// A row for each source, from the Totals that each of several chunks has for it: the count reached as int64, the sum
// and the maximum. Those two are float64 with `floating` or `decimals`. Otherwise they are int64, or the sum is int128
// with `wide`.
std::vector<Bytes> listTotals(std::span<const Bytes> parts, bool floating, unsigned decimals, bool wide);

}  // namespace minplus::results
