// Takes a job's folds over rows on the device, and copies back only their sums: 16 bytes for each fold of a row.
#pragma once

#include "kernels/folds/folds.hpp"
#include "native/cuda/search/rows.hpp"

namespace minplus::cuda {

// The folds with their amounts on the device, which the streams of a job share.
struct DeviceFolds {
  DeviceFolds(Gpu& gpu, std::shared_ptr<const Folds> folds);

  static size_t deviceBytes(const Folds& folds) { return folds.amounts.size() * sizeof(double); }

  std::shared_ptr<const Folds> folds;
  DeviceBuffer<double> amounts;
};

class RowSummer {
 public:
  RowSummer(Gpu& gpu, const Program& program, DeviceFolds folds, size_t maxRows);

  static size_t deviceBytes(const Program& program, const Folds& folds, size_t maxRows);

  bool takes(const Folds* folds) const { return folds == folds_.folds.get(); }
  // The greatest word within the job's cutoff.
  Word64 most() const;
  // Over the wave's wanted targets, or over all vertices if it has none.
  void queue(const WaveRows& rows);
  // The sums of one of those rows, once the stream has finished.
  std::span<const Sum> operator[](size_t row) const { return host_.span().subspan(row * count(), count()); }

 private:
  size_t count() const { return folds_.folds->list.size(); }

  const Program& program_;
  const DeviceFolds folds_;
  DeviceBuffer<Sum> parts_;
  DeviceBuffer<Sum> sums_;
  PinnedBuffer<Sum> host_;
};

}  // namespace minplus::cuda
