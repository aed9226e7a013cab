#include "native/cuda/search/row_summer.hpp"

#include <bit>

namespace minplus::cuda {

DeviceFolds::DeviceFolds(Gpu& gpu, std::shared_ptr<const Folds> given) : folds(std::move(given)) {
  if (folds->amounts.empty()) return;
  Stream stream(gpu);
  amounts = stream.uploaded(folds->amounts.data(), folds->amounts.size());
  stream.synchronize();
}

RowSummer::RowSummer(Gpu& gpu, const Program& program, DeviceFolds folds, size_t maxRows)
    : program_(program),
      folds_(std::move(folds)),
      parts_(gpu, maxRows * partsPerRow(program)),
      sums_(gpu, maxRows * count()),
      host_(gpu, sums_.size()) {}

size_t RowSummer::deviceBytes(const Program& program, const Folds& folds, size_t maxRows) {
  return maxRows * (partsPerRow(program) + folds.list.size()) * sizeof(Sum);
}

Word64 RowSummer::most() const {
  const Folds& folds = *folds_.folds;
  if (!program_.format.floating) return folds.limit;
  // Adding zero turns -0 into +0, whose bits are the least.
  const double limit = folds.floatLimit + 0.0;
  if (program_.format.cell == Cell::float64) return std::bit_cast<Word64>(limit);
  return std::bit_cast<Word32>(static_cast<float>(std::min<double>(limit, std::numeric_limits<float>::max())));
}

void RowSummer::queue(const WaveRows& rows) {
  const Folds& folds = *folds_.folds;
  for (size_t index = 0; index < count(); ++index) {
    const Fold& fold = folds.list[index];
    const double* amounts = fold.hasAmounts() ? folds_.amounts.data() + fold.column * folds.length : nullptr;
    launchSum(rows, most(), fold, amounts, parts_.data(), sums_.data() + index, count());
  }
  rows.stream.download(host_.data(), sums_.data(), rows.count * count());
}

}  // namespace minplus::cuda
