#include "kernels/cpu/batches/lane_folds.hpp"

#include <algorithm>

namespace minplus::cpu {

LaneFolds::LaneFolds(const Folds& job, const Hierarchy& hierarchy, const SlotMap& slots)
    : folded(slots.steps()), folds(job) {
  const bool takesAll = !std::ranges::all_of(job.list, &Fold::hasAmounts);
  std::vector<uint32_t> vertices(slots.steps(), kNoVertex);
  for (uint32_t vertex = 0; vertex < hierarchy.vertices(); ++vertex) {
    const uint32_t step = slots.stepAt(hierarchy.positionOf[vertex]);
    if (step == kNoVertex || (!slots.isColumn.empty() && slots.isColumn[step] == 0)) continue;
    bool adds = takesAll;
    for (size_t column = 0; column < job.columns() && !adds; ++column) adds = job.column(column)[vertex] != 0;
    if (!adds) continue;
    folded[step] = 1;
    vertices[step] = vertex;
  }
  std::erase(vertices, kNoVertex);

  folds.length = (vertices.size() + kFoldBlock - 1) / kFoldBlock * kFoldBlock;
  folds.amounts = Array<double>(folds.length * job.columns());
  for (size_t column = 0; column < job.columns(); ++column) {
    std::ranges::transform(vertices, folds.amounts.data() + column * folds.length,
                           [amounts = job.column(column)](uint32_t vertex) { return amounts[vertex]; });
  }
}

}  // namespace minplus::cpu
