#pragma once

#include <algorithm>
#include <vector>

#include "kernels/cpu/batch_kernel.hpp"
#include "kernels/folds/folds.hpp"

namespace minplus::cpu {

// What a sink asks of a kernel with lanes. The sinks of one job all ask the same, so the kernel sets up for it once.
struct Asked {
  // A kernel that cannot weigh vertices by amounts leaves such folds to the sink.
  Asked(const RowSink& sink, bool takesAmounts)
      : offered(sink.folds()),
        folds(offered && (takesAmounts || offered->columns() == 0) ? offered.get() : nullptr),
        totals(folds != nullptr || sink.takesColumnTotals()),
        paths(sink.keepsPaths()) {
    const std::span<const uint32_t> listed = sink.columns();
    columns.assign(listed.begin(), listed.end());
  }

  bool by(const RowSink& sink) const {
    return offered == sink.folds() && (offered || totals == sink.takesColumnTotals()) && paths == sink.keepsPaths() &&
           std::ranges::equal(columns, sink.columns());
  }

  JobShape within(JobShape shape) const {
    shape.rows = !totals;
    shape.paths = paths;
    shape.columns = columns.empty() ? shape.vertices : columns.size();
    return shape;
  }

  std::shared_ptr<const Folds> offered;
  // Those that the kernel takes beside the totals, or null.
  const Folds* folds;
  bool totals;
  bool paths;
  std::vector<uint32_t> columns;
};

}  // namespace minplus::cpu
