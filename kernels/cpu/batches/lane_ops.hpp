// The vector loops of a sweep. A vertex's distances from many sources lie side by side, one in each lane.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/cpu/isa.hpp"
#include "kernels/row_sink.hpp"

namespace minplus::cpu {

struct LaneFolds;

// The mark of "not reached" in a lane. 8- and 16-bit lanes add with saturation, so they use their whole range.
template <class T>
inline constexpr T kFar = sizeof(T) <= 2 ? std::numeric_limits<T>::max() : unreachable<T>;

// A weight as the loops read it. Narrow ones are repeated to fill 32 bits, which a load can broadcast for free.
template <class T>
using LaneWeight = std::conditional_t<sizeof(T) <= 2, uint32_t, T>;

// The lanes of one vertex fill a cache line, or more when they are wide.
inline constexpr size_t kNarrowBytes = 64;
inline constexpr size_t kMaxLanes = 256;

// Lists of arcs whose `ends` are slots: indexes of vertices' lanes in a buffer.
struct LaneArcs {
  const uint32_t* offsets;
  const uint32_t* ends;
  const void* weights;
};

// A step that the upward search reached, and where it left its lanes.
struct Seed {
  uint32_t step;
  uint32_t slot;
};

// One of the two half passes over the core. The arcs into a slot that it relaxes are starts[slot] to stops[slot].
struct HalfPass {
  const uint32_t* starts;
  const uint32_t* stops;
  uint32_t count;
  bool backwards;
  // Set for each slot that has fallen since its arcs of this half were relaxed. The pass adds those that fall.
  uint8_t* stale;
};

// The way down, by the steps of slot_map.hpp.
struct Descent {
  LaneArcs arcs;
  // Of each step. Null if a slot is its step, as it always is in the core.
  const uint32_t* slots;
  // Whether each step belongs in the totals. Null if all do.
  const uint8_t* counted;
  uint32_t core;
  // The `count` steps to visit, ascending, or null for all. Among them are the seeds, and the tails of their arcs.
  const uint32_t* steps;
  uint32_t count;
  // Those outside the core, ascending, and then one past every step.
  const Seed* seeds;
  const void* seedCells;
  // With folds, every step is visited, and `sums` is added to as by sumLanes in kernels/cpu/fold_sums.hpp.
  const LaneFolds* folds = nullptr;
  double* sums = nullptr;
};

// What a descent finds in one lane.
struct LaneTotals {
  RowTotals counted;
  // The greatest finite integer among the steps that were visited and not counted.
  uint64_t maxPassed = 0;
};

// The arcs that end at a vertex are numbered from 1. A lane of choices, an unsigned integer as wide as the lane, holds
// the number of the one arc that a shortest path can take, 0 for no path, or this if the lanes cannot tell which.
template <class T>
inline constexpr T kUndecided = std::numeric_limits<T>::max();

struct LaneOps {
  size_t bytes;  // Of one vertex.
  size_t lanes;

  void (*fill)(void* cells, size_t slots);
  // Relaxes `count` arcs out of one slot. The weights start at index `first`.
  void (*spread)(void* cells, uint32_t slot, const uint32_t* ends, const void* weights, size_t first, size_t count);
  // Relaxes the first `maxArcs` arcs into each of `count` slots, and leaves `dirty` set for exactly those that fell.
  // Returns the arcs relaxed.
  uint64_t (*pull)(void* cells, const LaneArcs& in, uint32_t count, uint32_t maxArcs, bool backwards, uint8_t* dirty);
  // The same for the arcs of one half that come from stale slots.
  uint64_t (*pullHalf)(void* cells, const LaneArcs& in, const HalfPass& pass, uint8_t* dirty);
  // Relaxes the arcs out of each dirty slot, cleans it, and dirties those that fell. Returns the arcs relaxed.
  // `dirty` is zero from `count` up to a multiple of 8.
  uint64_t (*push)(void* cells, const LaneArcs& out, uint32_t count, bool backwards, uint8_t* dirty);
  // Sweeps down from the core and adds each step visited to the totals of each lane, the source included.
  void (*descend)(void* cells, const Descent& descent, LaneTotals* totals);
  // Writes the choices of `count` slots from their finished cells. A float arc that is nearly tight counts as tight.
  void (*choose)(const void* cells, const LaneArcs& in, uint32_t count, void* choices);
  // For each arc out of `tail`, whether in no lane toCells[tail] + fromCells[end] is less than its weight.
  void (*survives)(const void* toCells, const void* fromCells, uint32_t tail, const uint32_t* ends, const void* weights,
                   size_t count, uint8_t* verdicts);
};

// `lane` is the type of a lane. Wide lanes spread the cost of each arc over more sources, and take more cache.
MINPLUS_FOR_EACH_ISA(LaneOps laneOps(Cell lane, bool wide);)

}  // namespace minplus::cpu
