#include "native/cuda/search/row_folder.hpp"

#include <bit>

namespace minplus::cuda {
namespace {

size_t totalsBytes(const Program& program) {
  return program.rows.laneBits == 64 ? sizeof(PartialTotals) : sizeof(ShortTotals);
}

}  // namespace

RowFolder::RowFolder(Gpu& gpu, const Program& program, size_t maxRows)
    : program_(program),
      parts_(gpu, maxRows * partsPerRow(program)),
      totals_(gpu, maxRows * totalsBytes(program)),
      host_(gpu, totals_.size()) {}

size_t RowFolder::deviceBytes(const Program& program, size_t maxRows) {
  return maxRows * (partsPerRow(program) * sizeof(PartialTotals) + totalsBytes(program));
}

void RowFolder::queue(const WaveRows& rows, std::optional<Word64> most) {
  const bool counted = program_.rows.laneBits == 1 && rows.wave.wanted == nullptr && !most;
  launchFold(rows, most.value_or(kUnreached<Word64> - 1), parts_.data(), counted ? 0 : partsPerRow(program_),
             totals_.data());
  rows.stream.download(host_.data(), totals_.data(), rows.count * totalsBytes(program_));
}

PartialTotals RowFolder::operator[](size_t row) const {
  if (program_.rows.laneBits == 64) return reinterpret_cast<const PartialTotals*>(host_.data())[row];
  const ShortTotals& totals = reinterpret_cast<const ShortTotals*>(host_.data())[row];
  if (program_.format.floating) return {totals.reached, totals.greatest, 0, 0, std::bit_cast<double>(totals.sum)};
  return {totals.reached, totals.greatest, totals.sum, 0, 0};
}

}  // namespace minplus::cuda
