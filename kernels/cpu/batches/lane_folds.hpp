// A job's folds, laid out for the way down of its sweeps. That copies the lanes of the steps that matter into a block,
// and folds each block as it fills, so no row is ever made.
#pragma once

#include "kernels/cpu/batches/slot_map.hpp"
#include "kernels/cpu/fold_sums.hpp"

namespace minplus::cpu {

struct LaneFolds {
  LaneFolds(const Folds& job, const Hierarchy& hierarchy, const SlotMap& slots);

  // By step, 1 for a column that can add to some fold. One whose amounts are all zero cannot.
  Array<uint8_t> folded;
  // Its amounts are those of the marked steps, in their order, and then zeros up to a whole block.
  Folds folds;
};

}  // namespace minplus::cpu
