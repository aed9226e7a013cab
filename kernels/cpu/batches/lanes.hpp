// Many sources at once in vector lanes, over a prepared hierarchy: the kernels "lanes" and "hierarchy".
//
// Both take any graph and any numeric cell. "lanes" has the whole graph as its core, which suits small diameters.
// "hierarchy" contracts what it can first, which suits roads, meshes and trees. Integer lanes start as narrow as they
// may be and saturate; a group of sources whose result could have been cut off is swept again in wider lanes. Where
// sweeps take more work than searches would, or do not fit in memory, the sources go to Dijkstra's algorithm.
//
// Settings: "laneBytes" is the width to try first, and "lightPasses" turns on those of sweep.hpp.
//
// The files, from the top down:
//   lanes.cpp          The solver: its memory, the width of its lanes, and its retries. Also the planner's trial sweep.
//   preparation.hpp    Builds the hierarchy of kernels/hierarchy.hpp, with pruning.hpp and contraction.hpp.
//   centre_order.hpp   Another order for its core, which the trial sweep takes if it saves work.
//   slot_map.hpp       The part of that hierarchy that a job's targets need, and where its lanes are kept.
//   sweep.hpp          One sweep of it from one group of sources.
//   lane_ops.hpp       The vector loops of a sweep, on the vector helpers of lane_vector.hpp.
//   lane_folds.hpp     The folds that a sweep takes on its way down.
//   lane_trees.hpp     Finds the predecessors in a sweep's lanes.
//   lane_rows.hpp      Transposes a sweep's lanes into rows for the sink.
#pragma once

#include <optional>

#include "kernels/cpu/batches/effort.hpp"
#include "kernels/cpu/isa.hpp"
#include "kernels/hierarchy.hpp"

namespace minplus::cpu {

// What one narrow group of sample sources costs.
struct SweepTrial {
  bool converged;
  uint32_t laneBytes;
  uint64_t work;     // See Sweep::work().
  uint32_t slots;    // The vertices whose lanes a sweep for totals holds at once.
  bool lightPasses;  // Whether they saved work. If so, `work` is with them.
  // The hierarchy in another order, if that saved work. If so, `work` is its work.
  std::optional<Hierarchy> reordered;
};

// `farthest` is a distance known to occur, which rules out the lanes too narrow for it. The job has `jobSources`.
SweepTrial trySweep(const Graph& graph, const Hierarchy& hierarchy, Cell cell, double radius, double farthest,
                    Allowance& jobSources, Isa isa);

}  // namespace minplus::cpu
