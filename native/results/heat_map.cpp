#include "native/results/heat_map.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "kernels/error.hpp"

namespace minplus::results {
namespace {

constexpr unsigned kFractionBits = 52;
constexpr unsigned kDroppedBits = kFractionBits - 10;
constexpr size_t kBinsInOctave = 1024;
constexpr uint32_t kMaxPixels = 8192;

}  // namespace

void Histogram::count(double value) {
  const auto bits = std::bit_cast<uint64_t>(value);
  std::vector<uint64_t>& bins = octaves_[bits >> kFractionBits];
  if (bins.empty()) bins.resize(kBinsInOctave);
  ++bins[(bits >> kDroppedBits) % kBinsInOctave];
}

void Histogram::list(std::vector<double>& edges, std::vector<double>& counts) const {
  std::vector<std::pair<double, uint64_t>> filled;
  for (uint64_t octave = 0; octave < octaves_.size(); ++octave) {
    for (uint64_t bin = 0; bin < octaves_[octave].size(); ++bin) {
      if (octaves_[octave][bin] == 0) continue;
      filled.emplace_back(std::bit_cast<double>(octave << kFractionBits | bin << kDroppedBits), octaves_[octave][bin]);
    }
  }
  std::sort(filled.begin(), filled.end());
  for (const auto& [edge, count] : filled) {
    edges.push_back(edge);
    counts.push_back(static_cast<double>(count));
  }
}

HeatMap::HeatMap(uint32_t rows, uint32_t columns, uint32_t height, uint32_t width)
    : rows_(rows), columns_(columns), height_(height), width_(width) {
  require(height > 0 && width > 0 && height <= std::min(rows, kMaxPixels) && width <= std::min(columns, kMaxPixels),
          "a heat map must have from 1 to 8,192 pixels a side, and no more than cells");
  sums.resize(size_t{height} * width);
  counts.resize(sums.size());
}

void HeatMap::add(const Block& block, uint32_t row, uint32_t column, std::span<const uint32_t> own) {
  require(row < rows_ && column < columns_ && own.size() == block.shape.rows, "the block must lie in the matrix");
  const uint32_t across = std::min(block.shape.columns, columns_ - column);
  std::vector<double> values(across);
  const std::lock_guard lock(mutex);
  for (uint32_t line = 0; line < std::min(block.shape.rows, rows_ - row); ++line) {
    block.readRow(line, values);
    const size_t firstPixel = uint64_t{row + line} * height_ / rows_ * width_;
    if (own[line] >= column && own[line] - column < across && std::isfinite(values[own[line] - column])) {
      const size_t pixel = firstPixel + uint64_t{own[line]} * width_ / columns_;
      sums[pixel] += std::exchange(values[own[line] - column], INFINITY);
      ++counts[pixel];
    }
    for (uint64_t first = 0, end = 0; first < across; first = end) {
      const uint64_t pixel = (column + first) * width_ / columns_;
      end = std::min<uint64_t>(across, ((pixel + 1) * columns_ + width_ - 1) / width_ - column);
      double sum = 0;
      size_t count = 0;
      for (const double value : std::span(values).subspan(first, end - first)) {
        if (!std::isfinite(value)) continue;
        sum += value;
        ++count;
        histogram.count(value);
      }
      sums[firstPixel + pixel] += sum;
      counts[firstPixel + pixel] += static_cast<double>(count);
    }
  }
}

}  // namespace minplus::results
