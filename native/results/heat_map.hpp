#pragma once

#include <cstdint>
#include <mutex>
#include <vector>

#include "native/results/block.hpp"

namespace minplus::results {

// Counts of values by their sign, exponent and first 10 bits of fraction. So a bin is at most a thousandth as wide as
// its values are large, whatever other values there are, and each integer up to 2,048 has its own.
class Histogram {
 public:
  void count(double value);
  // Appends each bin that holds anything, in ascending order: its end that is nearer to zero, and its count.
  void list(std::vector<double>& edges, std::vector<double>& counts) const;

 private:
  // For each sign and exponent, its bins, or none while it has no value.
  std::vector<std::vector<uint64_t>> octaves_{4096};
};

// A matrix of any size reduced to a few pixels, one block at a time. Several threads may add blocks.
class HeatMap {
 public:
  HeatMap(uint32_t rows, uint32_t columns, uint32_t height, uint32_t width);

  // The block's corner is at (row, column), and cells outside the matrix are ignored. For each row of the block, `own`
  // gives the column of the row's own source, or any other number if the block lacks it. That cell counts in the pixels
  // but not in the histogram.
  void add(const Block& block, uint32_t row, uint32_t column, std::span<const uint32_t> own);

  std::mutex mutex;
  // For each pixel, over its reached cells.
  std::vector<double> sums;
  std::vector<double> counts;
  Histogram histogram;

 private:
  uint32_t rows_;
  uint32_t columns_;
  uint32_t height_;
  uint32_t width_;
};

}  // namespace minplus::results
