// One sweep of a hierarchy from a group of sources, each in its own vector lane.
//
// The upward search is sparse. The core is relaxed in Gauss-Seidel passes until nothing falls: a pass pulls into every
// vertex while many change, and pushes from the changed ones while few do. The way down is one pass, which also folds
// the totals. It visits what slot_map.hpp has selected for the job, or less if each source has a few targets of its
// own.
//
// Where each list of the core has its arcs from lower positions first, the passes can be half passes (Yen 1970): a
// forward one over those arcs, and a backward one over the others. centre_order.hpp makes such lists.
//
// Where weights are widely spread, shortest paths are long and mostly take the lightest arcs into their vertices. Light
// passes, over those arcs alone, then do most of the work of full ones at a third of the cost.
#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include "kernels/cpu/batches/lane_ops.hpp"
#include "kernels/cpu/batches/slot_map.hpp"
#include "kernels/folds/sum.hpp"
#include "kernels/hierarchy.hpp"

namespace minplus::cpu {

// How many arcs into each vertex the light passes before a full pass relax.
inline constexpr std::array<uint32_t, 3> kLightPasses{3, 6, 3};
inline constexpr uint32_t kLightArcs = std::ranges::max(kLightPasses);

// The narrowest lane type that can hold `length`. Fractional lengths take the job's own `cell`.
Cell laneFor(Length length, bool fractional, Cell cell);
// The mark of "not reached" in an integer lane.
Length farIn(Cell lane);
// Writes each length as a LaneWeight of `lane`.
void toLaneWeights(std::span<const Length> lengths, bool fractional, Cell lane, void* weights);

// What sweeps of one hierarchy share, whatever their lanes.
struct SweepGraph {
  explicit SweepGraph(Hierarchy hierarchy);

  Hierarchy hierarchy;
  ArcLists coreOut;
  Length heaviest = 0;
  // Where arcs join nearby positions, paths run both ways along the order, and so passes should.
  bool alternate = false;
  // For half passes, where the arcs from higher positions begin in each list of the core. Otherwise empty.
  Array<uint32_t> middles;
};

// A hierarchy with its weights in one lane type.
struct SweepProgram {
  SweepProgram(const SweepGraph& graph, SlotMap slots, Cell lane, bool wide, Isa isa);

  const SweepGraph& graph;
  const SlotMap slots;
  const Cell lane;
  const LaneOps ops;
  const Array<uint8_t> upWeights;
  const Array<uint8_t> downWeights;
  const Array<uint8_t> coreWeights;
  bool lightPasses = false;
  // It takes them only if the graph has middles.
  bool halfPasses = false;
  // What the way down folds beside the totals, or null.
  const LaneFolds* folds = nullptr;
};

// The scratch memory of one thread.
class Sweep {
 public:
  // With room for the lanes of `slots` vertices, and of `seeds` more that the upward search reaches.
  static uint64_t bytesFor(uint64_t vertices, uint64_t slots, uint64_t seeds, size_t vertexBytes);

  explicit Sweep(const SweepGraph& graph);

  // Takes at most ops.lanes sources. Gives up, with false, once work() passes `maxWork` or the upward search outgrows
  // its memory. In the first case the lanes of the core still hold the lengths of real paths. Unless `targets` is
  // empty, only those vertices are sure to be visited, and the program must visit every position.
  bool run(const SweepProgram& program, std::span<const uint32_t> sources, uint64_t maxWork,
           std::span<const uint32_t> targets = {});

  // The lanes by slot.
  const uint8_t* cells() const { return cells_.data(); }
  // By lane, over the columns visited, other than its source.
  const RowTotals& totals(size_t lane) const { return totals_[lane].counted; }
  // The same of each of the program's folds, where the source counts.
  std::vector<Sum> sums(size_t lane) const;
  // Whether no column's distance up to `limit` can have saturated in the last run.
  bool isExact(const SweepProgram& program, Length limit);
  // Of the last run, before the way down, in units of one arc pulled.
  uint64_t work() const { return work_; }

 private:
  bool ascend(const SweepProgram& program, std::span<const uint32_t> sources);
  uint32_t seedSlot(const LaneOps& ops, uint32_t position);
  void selectPositions(const Hierarchy& hierarchy, std::span<const uint32_t> targets);
  void pullHalves(const SweepProgram& program, const LaneArcs& in, uint64_t maxWork);
  bool settleCore(const SweepProgram& program, uint64_t maxWork);
  void descend(const SweepProgram& program, std::span<const uint32_t> sources, std::span<const uint32_t> targets);

  Array<uint8_t> cells_;
  Array<uint8_t> dirty_;
  Array<uint8_t> stale_;
  Array<uint64_t> pending_;  // A bit for each position that a search towards the core has reached and not left.
  Array<uint32_t> seedSlotOf_;
  Array<uint8_t> seedCells_;
  uint32_t seedCount_ = 0;
  std::vector<Seed> seeds_;
  std::vector<uint32_t> heads_;
  std::vector<uint32_t> selected_;
  std::vector<LaneTotals> totals_;
  std::vector<double> sums_;
  std::vector<uint32_t> incomplete_;  // The lanes that did not reach every column visited.
  uint64_t work_ = 0;
};

}  // namespace minplus::cpu
