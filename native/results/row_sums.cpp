#include "native/results/row_sums.hpp"

#include <algorithm>
#include <bit>

#include "native/results/chunk_bytes.hpp"

namespace minplus::results {

Folds checkedFolds(std::vector<Fold> list, Array<double> amounts, uint32_t vertices) {
  require(vertices > 0 && amounts.size() % vertices == 0 &&
              std::all_of(amounts.begin(), amounts.end(), [](double amount) { return std::isfinite(amount); }),
          "each column of amounts must have a finite one for each vertex");
  Folds folds{std::move(list), std::move(amounts), vertices, {}};
  for (size_t first = 0; first < folds.amounts.size(); first += vertices) {
    const auto [least, greatest] = std::ranges::minmax(folds.amounts.span().subspan(first, vertices));
    folds.cancels.push_back(least < 0 && greatest > 0 ? 1 : 0);
  }
  require(!folds.list.empty(), "folds must be null, or list at least one");
  for (const Fold& fold : folds.list) {
    require(fold.curve < Curves::kCount && std::isfinite(fold.parameter) && fold.reach >= 0 &&
                (!fold.hasAmounts() || fold.column < folds.columns()),
            "a fold needs a known curve, a parameter in its range, and a column among the amounts");
  }
  return folds;
}

RowSums::RowSums(const Folds& folds, cpu::Isa isa, size_t rows) : folds_(folds), isa_(isa), sums_(rows * count()) {}

void RowSums::putCells(uint32_t row, const cpu::FoldedCells& cells, const cpu::RowVertices& vertices) {
  MINPLUS_PICK(isa_, sumRow)(folds_, cells, vertices, &sums_[row * count()]);
}

void RowSums::putEntries(uint32_t row, Scratch& scratch, bool floating) {
  scratch.columns.clear();
  scratch.values.clear();
  for (const Entry& entry : scratch.entries) {
    scratch.columns.push_back(entry.target);
    scratch.values.push_back(std::bit_cast<uint64_t>(floating ? entry.real : static_cast<double>(entry.integer)));
  }
  putCells(row, {Cell::float64, scratch.values.data(), 0}, {scratch.columns.size(), scratch.columns, 0});
}

void RowSums::putSums(uint32_t row, std::span<const Sum> sums) {
  require(sums.size() == count(), "there must be one sum for each fold");
  std::ranges::copy(sums, &sums_[row * count()]);
}

std::vector<double> RowSums::totals() const {
  std::vector<Sum> all(count());
  for (size_t index = 0; index < sums_.size(); ++index) {
    if (!std::isfinite(sums_[index].value())) {
      throw Error(Fault::input,
                  "a sum of --harmonic or --opportunities is too large for float64. Scale the weights or the amounts, "
                  "or with negative distances lower the rate of --decay.");
    }
    all[index % count()].add(sums_[index]);
  }
  std::vector<double> values(count());
  std::ranges::transform(all, values.begin(), &Sum::value);
  return values;
}

Bytes RowSums::bytes() const { return toBytes(sums_); }

}  // namespace minplus::results
