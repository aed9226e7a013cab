#pragma once

#include <memory>
#include <span>

#include "kernels/folds/folds.hpp"
#include "kernels/row_sink.hpp"

namespace minplus {

// The side of a RowSink that takes folds. A sink with folds takes no plain totals, so a kernel that knows nothing of
// them delivers rows, and the sink folds those.
class FoldSink {
 public:
  // Null unless a kernel may take the folds and the totals itself, over the sink's columns and up to the folds' limit.
  virtual std::shared_ptr<const Folds> folds() const = 0;
  // Delivers a source. It counts in its own sums, and not in its totals.
  virtual void putSums(uint32_t source, const RowTotals& totals, std::span<const Sum> sums) = 0;

 protected:
  ~FoldSink() = default;
};

inline std::shared_ptr<const Folds> foldsOf(const RowSink& sink) {
  const auto* folding = dynamic_cast<const FoldSink*>(&sink);
  return folding != nullptr ? folding->folds() : nullptr;
}

// The sink must have given its folds.
inline void putSums(RowSink& sink, uint32_t source, const RowTotals& totals, std::span<const Sum> sums) {
  dynamic_cast<FoldSink&>(sink).putSums(source, totals, sums);
}

}  // namespace minplus
