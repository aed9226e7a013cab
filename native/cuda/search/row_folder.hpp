// Folds rows on the device, and copies back only their totals: 16 bytes for a row, or 40 if its words have 64 bits.
#pragma once

#include <optional>

#include "native/cuda/search/rows.hpp"

namespace minplus::cuda {

class RowFolder {
 public:
  RowFolder(Gpu& gpu, const Program& program, size_t maxRows);

  static size_t deviceBytes(const Program& program, size_t maxRows);

  // Over the wave's wanted targets, or over all vertices if it has none. Words above `most` are left out.
  void queue(const WaveRows& rows, std::optional<Word64> most = {});
  // The totals of one of those rows, once the stream has finished. The source counts as reached.
  PartialTotals operator[](size_t row) const;

 private:
  const Program& program_;
  DeviceBuffer<PartialTotals> parts_;
  DeviceBuffer<std::byte> totals_;
  PinnedBuffer<std::byte> host_;
};

}  // namespace minplus::cuda
