#include "kernels/cpu/batches/sweep.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

#include "kernels/cpu/batches/arc_lists.hpp"
#include "kernels/cpu/batches/lane_folds.hpp"
#include "kernels/interruption.hpp"

namespace minplus::cpu {
namespace {

// In units of one arc pulled.
constexpr uint64_t kPushCost = 3;
constexpr uint64_t kVertexCost = 2;
// A half pass skips this many arcs in the time that it pulls one.
constexpr uint64_t kSkipsPerPull = 4;
// Half passes stop once one changes less than this share of the core.
constexpr double kLeastHalfGain = 0.03;
// Light passes stop once one changes less than this share of the core.
constexpr double kLeastLightGain = 0.1;

// An upward search seldom covers much of a large graph. Memory for it is not touched until it does.
uint32_t maxSeeds(uint32_t vertices) { return std::min(vertices, std::max(vertices / 8, 1U << 20)); }

Array<uint8_t> laneWeights(const ArcLists& lists, bool fractional, Cell lane) {
  Array<uint8_t> weights(lists.arcs() * std::max(sizeof(uint32_t), cellBytes(lane, 1)));
  toLaneWeights(lists.lengths.span(), fractional, lane, weights.data());
  return weights;
}

Array<uint32_t> middlesOf(const Hierarchy& hierarchy) {
  const ArcLists& down = hierarchy.down;
  const uint32_t* ends = down.ends.data();
  Array<uint32_t> middles(hierarchy.core);
  for (uint32_t position = 0; position < hierarchy.core; ++position) {
    const auto isLower = [position](uint32_t tail) { return tail < position; };
    const uint32_t* end = ends + down.offsets[position + 1];
    const uint32_t* middle = std::find_if_not(ends + down.offsets[position], end, isLower);
    if (std::any_of(middle, end, isLower)) return {};
    middles[position] = middle - ends;
  }
  return middles;
}

void reserve(Array<uint8_t>& buffer, size_t bytes) {
  if (buffer.size() >= bytes) return;
  buffer = {};
  buffer = Array<uint8_t>(bytes);
}

// Clears each set bit and visits its index, from the highest down. A visit may set lower ones.
template <class Visit>
void takeDescending(const Array<uint64_t>& bits, Visit visit) {
  uint64_t* words = bits.data();
  for (size_t word = bits.size(); word-- > 0;) {
    while (words[word] != 0) {
      const uint32_t bit = 63 - std::countl_zero(words[word]);
      words[word] ^= uint64_t{1} << bit;
      visit(word * 64 + bit);
    }
  }
}

// Each flag is 0 or 1, so a multiplication adds up the eight of a word.
uint64_t countFlags(const Array<uint8_t>& flags) {
  uint64_t count = 0;
  for (size_t index = 0; index < flags.size(); index += 8) {
    uint64_t word = 0;
    std::memcpy(&word, flags.data() + index, sizeof word);
    count += word * 0x0101010101010101 >> 56;
  }
  return count;
}

}  // namespace

Length farIn(Cell lane) {
  return lane == Cell::uint8    ? kFar<uint8_t>
         : lane == Cell::uint16 ? kFar<uint16_t>
         : lane == Cell::uint32 ? kFar<uint32_t>
                                : kNoPath;
}

Cell laneFor(Length length, bool fractional, Cell cell) {
  if (fractional) return cell;
  for (const Cell lane : {Cell::uint8, Cell::uint16, Cell::uint32}) {
    if (length < farIn(lane)) return lane;
  }
  return Cell::uint64;
}

void toLaneWeights(std::span<const Length> lengths, bool fractional, Cell lane, void* weights) {
  withCell(lane, [&]<class T>(T) {
    auto* to = static_cast<LaneWeight<T>*>(weights);
    for (const Length length : lengths) {
      if constexpr (sizeof(T) <= 2) {
        *to++ = static_cast<uint32_t>(std::min<Length>(length, kFar<T>)) * (UINT32_MAX / kFar<T>);
      } else {
        *to++ = lengthToCell<T>(length, fractional);
      }
    }
  });
}

SweepGraph::SweepGraph(Hierarchy given)
    : hierarchy(std::move(given)), coreOut(transposed(hierarchy.down, hierarchy.core)), middles(middlesOf(hierarchy)) {
  for (const Length length : hierarchy.up.lengths) heaviest = std::max(heaviest, length);
  for (const Length length : hierarchy.down.lengths) heaviest = std::max(heaviest, length);
  uint64_t near = 0;
  for (uint32_t tail = 0; tail < hierarchy.core; ++tail) {
    for (uint32_t arc = coreOut.offsets[tail]; arc < coreOut.offsets[tail + 1]; ++arc) {
      near += std::max(tail, coreOut.ends[arc]) - std::min(tail, coreOut.ends[arc]) < hierarchy.core / 8;
    }
  }
  alternate = near > coreOut.arcs() * 0.8;
}

SweepProgram::SweepProgram(const SweepGraph& graph, SlotMap slots, Cell lane, bool wide, Isa isa)
    : graph(graph),
      slots(std::move(slots)),
      lane(lane),
      ops(MINPLUS_PICK(isa, laneOps)(lane, wide)),
      upWeights(laneWeights(graph.hierarchy.up, graph.hierarchy.fractional, lane)),
      downWeights(laneWeights(this->slots.down, graph.hierarchy.fractional, lane)),
      coreWeights(laneWeights(graph.coreOut, graph.hierarchy.fractional, lane)) {}

uint64_t Sweep::bytesFor(uint64_t vertices, uint64_t slots, uint64_t seeds, size_t vertexBytes) {
  return (slots + std::min<uint64_t>(seeds, maxSeeds(vertices))) * vertexBytes + vertices * 12;
}

Sweep::Sweep(const SweepGraph& graph)
    : dirty_((size_t{graph.hierarchy.core} + 7) / 8 * 8),
      stale_(dirty_.size()),
      pending_(graph.hierarchy.vertices() / 64 + 1),
      seedSlotOf_(graph.hierarchy.vertices()) {}

// Returns kNoVertex when there is no room.
uint32_t Sweep::seedSlot(const LaneOps& ops, uint32_t position) {
  const uint64_t bit = uint64_t{1} << position % 64;
  if ((pending_[position / 64] & bit) == 0) {
    if ((size_t{seedCount_} + 1) * ops.bytes > seedCells_.size()) return kNoVertex;
    pending_[position / 64] |= bit;
    ops.fill(seedCells_.data() + seedCount_ * ops.bytes, 1);
    seedSlotOf_[position] = seedCount_++;
  }
  return seedSlotOf_[position];
}

bool Sweep::ascend(const SweepProgram& program, std::span<const uint32_t> sources) {
  const Hierarchy& hierarchy = program.graph.hierarchy;
  const LaneOps& ops = program.ops;
  const size_t laneBytes = ops.bytes / ops.lanes;
  reserve(cells_, program.slots.count * ops.bytes);
  reserve(seedCells_, maxSeeds(hierarchy.vertices()) * ops.bytes);
  ops.fill(cells_.data(), hierarchy.core);
  std::fill(dirty_.begin(), dirty_.end(), 0);
  work_ = 0;
  seedCount_ = 0;
  seeds_.assign(1, {kNoVertex, 0});
  for (size_t lane = 0; lane < sources.size(); ++lane) {
    const uint32_t slot = seedSlot(ops, hierarchy.positionOf[sources[lane]]);
    std::memset(seedCells_.data() + slot * ops.bytes + lane * laneBytes, 0, laneBytes);
  }
  bool fits = true;
  takeDescending(pending_, [&](uint32_t position) {
    const uint32_t slot = seedSlotOf_[position];
    if (position < hierarchy.core) {
      std::memcpy(cells_.data() + position * ops.bytes, seedCells_.data() + slot * ops.bytes, ops.bytes);
      dirty_[position] = 1;
      return;
    }
    if (const uint32_t step = program.slots.stepAt(position); step != kNoVertex) seeds_.push_back({step, slot});
    heads_.clear();
    const ArcLists& up = hierarchy.up;
    for (uint32_t arc = up.offsets[position], end = up.offsets[position + 1]; arc < end && fits; ++arc) {
      heads_.push_back(seedSlot(ops, up.ends[arc]));
      fits = heads_.back() != kNoVertex;
    }
    if (fits)
      ops.spread(seedCells_.data(), slot, heads_.data(), program.upWeights.data(), up.offsets[position], heads_.size());
    work_ += kPushCost * (heads_.size() + kVertexCost);
  });
  std::reverse(seeds_.begin(), seeds_.end());
  return fits;
}

void Sweep::selectPositions(const Hierarchy& hierarchy, std::span<const uint32_t> targets) {
  const auto select = [&](uint32_t position) {
    if (position >= hierarchy.core) pending_[position / 64] |= uint64_t{1} << position % 64;
  };
  for (const uint32_t target : targets) select(hierarchy.positionOf[target]);
  for (size_t index = 0; index + 1 < seeds_.size(); ++index) select(seeds_[index].step);
  selected_.clear();
  takeDescending(pending_, [&](uint32_t position) {
    selected_.push_back(position);
    const ArcLists& down = hierarchy.down;
    for (uint32_t arc = down.offsets[position], end = down.offsets[position + 1]; arc < end; ++arc)
      select(down.ends[arc]);
  });
  for (uint32_t position = hierarchy.core; position-- > 0;) selected_.push_back(position);
  std::reverse(selected_.begin(), selected_.end());
}

// A half pass satisfies every arc of its own half. So it leaves stale, for the other half, just the slots that fell.
void Sweep::pullHalves(const SweepProgram& program, const LaneArcs& in, uint64_t maxWork) {
  const uint32_t core = program.graph.hierarchy.core;
  const uint32_t* middles = program.graph.middles.data();
  for (uint32_t pass = 0; work_ <= maxWork; ++pass) {
    throwIfInterrupted();
    // The seeds are stale for both halves.
    if (pass != 1) std::copy(dirty_.begin(), dirty_.end(), stale_.begin());
    const bool backwards = pass % 2 == 0;
    const HalfPass half{backwards ? middles : in.offsets, backwards ? in.offsets + 1 : middles, core, backwards,
                        stale_.data()};
    work_ += program.ops.pullHalf(cells_.data(), in, half, dirty_.data()) + in.offsets[core] / 2 / kSkipsPerPull +
             kVertexCost * core;
    if (pass > 0 && static_cast<double>(countFlags(dirty_)) <= kLeastHalfGain * core) return;
  }
}

bool Sweep::settleCore(const SweepProgram& program, uint64_t maxWork) {
  const SweepGraph& graph = program.graph;
  const uint32_t core = graph.hierarchy.core;
  const LaneArcs in{program.slots.down.offsets.data(), program.slots.down.ends.data(), program.downWeights.data()};
  const LaneArcs out{graph.coreOut.offsets.data(), graph.coreOut.ends.data(), program.coreWeights.data()};
  const bool halves = program.halfPasses && !graph.middles.empty();
  const bool alternate = halves || graph.alternate;
  if (halves) {
    pullHalves(program, in, maxWork);
    if (work_ > maxWork) return false;
  }
  bool backwards = false;
  const auto pull = [&](uint32_t maxArcs) {
    work_ += program.ops.pull(cells_.data(), in, core, maxArcs, backwards, dirty_.data()) + kVertexCost * core;
    backwards = alternate && !backwards;
  };
  for (;;) {
    const uint64_t changed = countFlags(dirty_);
    if (changed == 0) return true;
    if (work_ > maxWork) return false;
    throwIfInterrupted();
    // A push also visits the vertices that it dirties on its way, so pulling is cheaper well before all are dirty.
    if (changed * 2 * kPushCost > core) {
      for (const uint32_t maxArcs : kLightPasses) {
        if (!program.lightPasses || static_cast<double>(countFlags(dirty_)) < kLeastLightGain * core) break;
        pull(maxArcs);
      }
      // Only a full pass leaves flags that can be trusted.
      pull(UINT32_MAX);
    } else {
      const uint64_t pushed = program.ops.push(cells_.data(), out, core, backwards, dirty_.data());
      work_ += kPushCost * (pushed + kVertexCost * changed) + core / 8;
      backwards = alternate && !backwards;
    }
  }
}

bool Sweep::run(const SweepProgram& program, std::span<const uint32_t> sources, uint64_t maxWork,
                std::span<const uint32_t> targets) {
  if (!ascend(program, sources) || !settleCore(program, maxWork)) return false;
  descend(program, sources, targets);
  return true;
}

void Sweep::descend(const SweepProgram& program, std::span<const uint32_t> sources, std::span<const uint32_t> targets) {
  const Hierarchy& hierarchy = program.graph.hierarchy;
  const LaneOps& ops = program.ops;
  if (!targets.empty()) selectPositions(hierarchy, targets);
  const SlotMap& slots = program.slots;
  const uint32_t visited = targets.empty() ? slots.steps() : selected_.size();
  totals_.assign(ops.lanes, {});
  sums_.assign(program.folds != nullptr ? 2 * ops.lanes * program.folds->folds.list.size() : 0, 0);
  const Descent descent{{slots.down.offsets.data(), slots.down.ends.data(), program.downWeights.data()},
                        slots.slotOf.data(),
                        slots.isColumn.data(),
                        hierarchy.core,
                        targets.empty() ? nullptr : selected_.data(),
                        visited,
                        seeds_.data(),
                        seedCells_.data(),
                        program.folds,
                        sums_.data()};
  ops.descend(cells_.data(), descent, totals_.data());
  incomplete_.clear();
  for (uint32_t lane = 0; lane < sources.size(); ++lane) {
    uint64_t& reached = totals_[lane].counted.reached;
    if (reached < (slots.isColumn.empty() ? visited : slots.columns)) incomplete_.push_back(lane);
    const uint32_t step = slots.stepAt(hierarchy.positionOf[sources[lane]]);
    if (slots.isColumn.empty() || (step != kNoVertex && slots.isColumn[step] != 0)) --reached;
  }
}

std::vector<Sum> Sweep::sums(size_t lane) const {
  const size_t lanes = totals_.size();
  std::vector<Sum> sums;
  for (size_t high = lane; high < sums_.size(); high += 2 * lanes) sums.push_back({sums_[high], sums_[high + lanes]});
  return sums;
}

// The first vertex to saturate on a shortest path lies one arc past a vertex that did not. The descent has visited that
// one, unless the path is still on its way up there.
bool Sweep::isExact(const SweepProgram& program, Length limit) {
  const Length far = farIn(program.lane);
  if (isFloat(program.lane) || limit < far || incomplete_.empty()) return true;
  std::vector<LaneTotals> upward(program.ops.lanes);
  if (program.slots.steps() < program.graph.hierarchy.vertices()) {
    const Descent overSeeds{{}, nullptr, nullptr, seedCount_, nullptr, seedCount_, nullptr, nullptr};
    program.ops.descend(seedCells_.data(), overSeeds, upward.data());
  }
  return std::all_of(incomplete_.begin(), incomplete_.end(), [&](uint32_t lane) {
    const Length max = std::max({totals_[lane].counted.max, totals_[lane].maxPassed, upward[lane].counted.max});
    return max + program.graph.heaviest < far;
  });
}

}  // namespace minplus::cpu
