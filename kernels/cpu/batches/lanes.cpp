#include "kernels/cpu/batches/lanes.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <mutex>
#include <optional>

#include "kernels/cpu/batch_kernel.hpp"
#include "kernels/cpu/batches/arc_lists.hpp"
#include "kernels/cpu/batches/asked.hpp"
#include "kernels/cpu/batches/centre_order.hpp"
#include "kernels/cpu/batches/dijkstra.hpp"
#include "kernels/cpu/batches/float_totals.hpp"
#include "kernels/cpu/batches/lane_folds.hpp"
#include "kernels/cpu/batches/lane_rows.hpp"
#include "kernels/cpu/batches/lane_trees.hpp"
#include "kernels/cpu/batches/preparation.hpp"
#include "kernels/cpu/batches/sweep.hpp"
#include "kernels/cpu/batches/workspaces.hpp"

namespace minplus::cpu {
namespace {

constexpr size_t kWideBytes = 256;
// Wide lanes pay while those in use stay in the last level of cache.
constexpr size_t kMaxWideBytes = size_t{8} << 20;
// After this many groups in a row have gone to Dijkstra's algorithm, no more are swept.
constexpr int kMaxFailures = 3;
// A job of fewer groups would not win back a second trial.
constexpr size_t kGroupsForLightTrial = 16;
// Nor would one of fewer groups than this win back the trial of a core in centre order, from this many sample sources.
constexpr size_t kGroupsForCentreTrial = 128;
constexpr size_t kCentreSamples = 32;

// About how many vertices the upward searches of a group reach between them, on a graph that contracts well.
constexpr uint64_t kLikelySeeds = 1 << 15;

// The vertices whose lanes a sweep holds at once.
uint64_t slotsOf(const JobShape& shape) {
  return shape.rows ? std::min(shape.vertices, shape.hierarchy.slots + shape.columns) : shape.hierarchy.slots;
}

Footprint footprintOfLanes(const JobShape& shape, size_t vertexBytes) {
  const HierarchySize& size = shape.hierarchy;
  const auto bytesFor = [&](uint64_t seeds) {
    return Sweep::bytesFor(shape.vertices, slotsOf(shape), seeds, vertexBytes) +
           (shape.rows ? LaneRows::bytesFor(shape.columns) : 0) +
           (shape.paths ? LaneTrees::bytesFor(shape.vertices) : 0);
  };
  // The hierarchy, the core's lists turned round, the slots and the weights of two lane types.
  uint64_t shared = 20 * shape.vertices + 24 * (size.upArcs + size.downArcs) + 20 * size.coreArcs;
  // The selected lists, which are the hierarchy's own if it is all core.
  if (shape.columns < shape.vertices)
    shared += 9 * shape.vertices + 8 * shape.columns + (size.core < shape.vertices ? 12 * size.downArcs : 0);
  if (shape.paths) shared += shape.reversedBytes() + TreeProgram::bytesFor(shape.vertices, shape.arcs);
  const auto laneBytes = static_cast<size_t>(std::clamp(shape.options.setting("laneBytes", 1), 1.0, 8.0));
  return {shared, bytesFor(shape.vertices), bytesFor(kLikelySeeds), static_cast<uint32_t>(vertexBytes / laneBytes)};
}

// Wide lanes hold four times the sources of narrow ones, and cost two to three times as much. So they are taken where a
// batch fills more than half of them, they stay in cache, and every thread has room for them. Sweeps for rows gain only
// in the passes over a large core, or where few of the vertices are columns. Trees are found in narrow lanes.
Footprint footprint(const JobShape& shape) {
  const Footprint wide = footprintOfLanes(shape, kWideBytes);
  const bool rowsGain =
      !shape.paths && (shape.hierarchy.core > shape.vertices / 2 || shape.columns < shape.vertices / 4);
  const bool pays = shape.options.batchSize > wide.group / 2 && slotsOf(shape) * kWideBytes <= kMaxWideBytes &&
                    (!shape.rows || rowsGain);
  const bool fits = wide.workspaceBytes * shape.threads <= wide.budgetWithin(shape.options.memory);
  return pays && fits ? wide : footprintOfLanes(shape, kNarrowBytes);
}

Cell wider(Cell lane) { return laneFor(farIn(lane), false, Cell::uint64); }

// About what searches from as many sources would cost, in the units of Sweep::work().
uint64_t searchWork(const Graph& graph, size_t sources) {
  return sources * (uint64_t{graph.vertices()} * 30 + uint64_t{graph.arcs()} * 2);
}

// What the sources of pairs want between them, or nothing if that is much of the graph.
std::vector<uint32_t> fewTargets(const RowSink& sink, std::span<const uint32_t> sources) {
  std::vector<uint32_t> targets;
  if (!wantsFew(sink, sources)) return targets;
  for (const uint32_t source : sources) {
    const std::span<const uint32_t> wanted = sink.wanted(source);
    targets.insert(targets.end(), wanted.begin(), wanted.end());
  }
  return targets;
}

class Lanes final : public BatchSolver {
 public:
  Lanes(const GraphPtr& graph, Hierarchy hierarchy, const BatchOptions& options, Pool& pool, Isa isa)
      : graph_(graph),
        sweepGraph_(std::move(hierarchy)),
        options_(options),
        pool_(pool),
        isa_(isa),
        limit_(lengthLimit(options.cell, options.radius, graph->fractional())),
        lane_(firstLane()) {}

  void solve(std::span<const uint32_t> sources, RowSink& sink) override {
    const std::shared_ptr<Mode> held = modeFor(sink);
    Mode& mode = *held;
    if (!mode.workspaces) return searches().solve(sources, sink);
    const size_t lanes = programFor(mode, lane_).ops.lanes;
    pool_.parallelFor((sources.size() + lanes - 1) / lanes, [&](size_t group) {
      std::span<const uint32_t> rest = sources.subspan(group * lanes, std::min(lanes, sources.size() - group * lanes));
      if (failures_ < kMaxFailures) {
        mode.workspaces->borrow([&](Workspace& workspace) { rest = sweep(mode, workspace, rest, sink); }, sweepGraph_,
                                isa_);
      }
      if (!rest.empty()) searches().solve(rest, sink);
    });
  }

 private:
  struct Workspace {
    Workspace(const SweepGraph& graph, Isa isa) : sweep(graph), rows(isa) {}
    Sweep sweep;
    LaneRows rows;
    LaneTrees trees;
  };

  template <class Program>
  using ByLane = std::array<std::optional<Program>, static_cast<size_t>(Cell::bit)>;

  // All that depends on what the sinks of a job ask for.
  struct Mode {
    explicit Mode(const RowSink& sink) : asked(sink, /*takesAmounts=*/true) {}
    const Asked asked;
    bool wide = false;
    SlotMap slots;
    std::optional<LaneFolds> folds;
    std::optional<Workspaces<Workspace>> workspaces;  // Absent if not even one fits.
    ByLane<SweepProgram> programs;
    ByLane<TreeProgram> trees;
  };

  Cell firstLane() const {
    const double bytes = options_.setting("laneBytes", 1);
    const Cell asked = bytes >= 8 ? Cell::uint64 : bytes >= 4 ? Cell::uint32 : bytes >= 2 ? Cell::uint16 : Cell::uint8;
    return laneFor(std::min(farIn(asked) - 1, limit_), graph_->fractional(), options_.cell);
  }

  std::shared_ptr<Mode> modeFor(const RowSink& sink) {
    const std::lock_guard lock(mutex_);
    if (mode_ && mode_->asked.by(sink)) return mode_;
    const Hierarchy& hierarchy = sweepGraph_.hierarchy;
    const auto mode = std::make_shared<Mode>(sink);
    const Asked& asked = mode->asked;
    mode->slots = !asked.columns.empty() ? SlotMap::selecting(hierarchy, asked.columns, !asked.totals)
                  : asked.totals         ? SlotMap::recycling(hierarchy)
                                         : SlotMap::everyPosition(hierarchy);
    if (asked.folds != nullptr) mode->folds.emplace(*asked.folds, hierarchy, mode->slots);
    const size_t laneBytes = cellBytes(lane_, 1);
    JobShape shape = asked.within({*graph_, options_, pool_.threads(), isa_});
    shape.options.settings["laneBytes"] = static_cast<double>(laneBytes);
    shape.hierarchy = {hierarchy.core, hierarchy.down.offsets[hierarchy.core], hierarchy.up.arcs(),
                       hierarchy.down.arcs(), mode->slots.count - mode->slots.columnSlots.size()};
    const Footprint needs = footprint(shape);
    mode->wide = needs.group * laneBytes == kWideBytes;
    const uint64_t budget = needs.budgetWithin(options_.memory);
    if (needs.workspaceBytes <= budget) mode->workspaces.emplace(budget, needs.workspaceBytes);
    return mode_ = mode;
  }

  const SweepProgram& programFor(Mode& mode, Cell lane) {
    const std::lock_guard lock(mutex_);
    std::optional<SweepProgram>& program = mode.programs[static_cast<size_t>(lane)];
    if (!program) {
      program.emplace(sweepGraph_, mode.slots, lane, mode.wide, isa_).lightPasses =
          options_.setting("lightPasses", 0) != 0;
      program->halfPasses = true;
      if (mode.folds) program->folds = &*mode.folds;
    }
    return *program;
  }

  // Null if the sink is to find the paths.
  TreeProgram* treesFor(Mode& mode, Cell lane) {
    if (!mode.asked.paths || graph_->arcs() == 0 || !TreeProgram::suits(lane, options_.cell)) return nullptr;
    const std::lock_guard lock(mutex_);
    std::optional<TreeProgram>& trees = mode.trees[static_cast<size_t>(lane)];
    if (!trees) trees.emplace(*graph_, sweepGraph_.hierarchy, lane);
    return trees->pays() ? &*trees : nullptr;
  }

  BatchSolver& searches() {
    const std::lock_guard lock(mutex_);
    if (!searches_) searches_ = makeDijkstra(graph_, options_, pool_, isa_);
    return *searches_;
  }

  // Returns the sources that it gave up on.
  std::span<const uint32_t> sweep(Mode& mode, Workspace& workspace, std::span<const uint32_t> sources, RowSink& sink) {
    while (!sources.empty()) {
      Cell lane = lane_;
      const SweepProgram& program = programFor(mode, lane);
      const std::span<const uint32_t> group = sources.first(std::min(sources.size(), program.ops.lanes));
      if (!workspace.sweep.run(program, group, searchWork(*graph_, group.size()), fewTargets(sink, group))) {
        ++failures_;
        break;
      }
      if (!workspace.sweep.isExact(program, limit_)) {
        lane_.compare_exchange_strong(lane, wider(lane));
        continue;
      }
      failures_ = 0;
      if (mode.asked.totals) {
        putTotals(workspace.sweep, program, group, sink);
      } else {
        putRows(workspace, program, treesFor(mode, lane), group, sink);
      }
      sources = sources.subspan(group.size());
    }
    return sources;
  }

  static void putRows(Workspace& workspace, const SweepProgram& program, TreeProgram* trees,
                      std::span<const uint32_t> sources, RowSink& sink) {
    const LaneTable table{program.lane, workspace.sweep.cells(), program.ops.bytes, program.slots.columnSlots.span()};
    if (trees == nullptr) return workspace.rows.deliver(table, sources, sink);
    workspace.trees.choose(*trees, program, workspace.sweep, sources.size());
    workspace.rows.deliver(table, sources, sink, [&](size_t lane, const void* row) {
      return workspace.trees.parents(*trees, program.lane, lane, sources[lane], row);
    });
  }

  static void putTotals(const Sweep& sweep, const SweepProgram& program, std::span<const uint32_t> sources,
                        RowSink& sink) {
    for (size_t index = 0; index < sources.size(); ++index) {
      RowTotals totals = sweep.totals(index);
      if (isFloat(sink.cell()) && !isFloat(program.lane)) totals = asFloatTotals(totals, 1, sink.cell());
      program.folds != nullptr ? sink.putSums(sources[index], totals, sweep.sums(index))
                               : sink.putTotals(sources[index], totals);
    }
  }

  const GraphPtr graph_;
  const SweepGraph sweepGraph_;
  const BatchOptions options_;
  Pool& pool_;
  const Isa isa_;
  const Length limit_;
  std::atomic<Cell> lane_;
  std::atomic<int> failures_ = 0;
  std::mutex mutex_;
  std::shared_ptr<Mode> mode_;
  std::shared_ptr<BatchSolver> searches_;
};

// Without options.prepared it builds the hierarchy itself.
template <bool kContract>
std::shared_ptr<BatchSolver> make(const GraphPtr& graph, const BatchOptions& options, Pool& pool, Isa isa) {
  const GraphPtr summed = summable(graph, options.cell);
  Effort effort{Allowance(graph->vertices()), Allowance(kContract ? UINT64_MAX : 0)};
  Hierarchy hierarchy =
      options.prepared.empty() ? buildHierarchy(*summed, effort, pool, isa) : decodeHierarchy(options.prepared, *graph);
  require(hierarchy.fractional == summed->fractional(), "the hierarchy was prepared for another cell");
  return std::make_shared<Lanes>(summed, std::move(hierarchy), options, pool, isa);
}

const RegisterKernel kLanes({"lanes", Problem::sssp, {"laneBytes", "lightPasses"}, footprint, make<false>});
const RegisterKernel kHierarchy({"hierarchy", Problem::sssp, {"laneBytes", "lightPasses"}, footprint, make<true>});

std::vector<uint32_t> sampleGroup(const Graph& graph, const SweepProgram& program, uint32_t group) {
  std::vector<uint32_t> sources(std::min<size_t>(program.ops.lanes, graph.vertices()));
  for (uint32_t lane = 0; lane < sources.size(); ++lane) {
    sources[lane] = sampleVertex(group * program.ops.lanes + lane, graph.vertices());
  }
  return sources;
}

// `sweep` has just run the first sample group, to the end or nearly.
void tryCentreOrder(const Graph& graph, const SweepProgram& program, Sweep& sweep, SweepTrial& trial, Isa isa) {
  const size_t lanes = sampleGroup(graph, program, 0).size();
  CentreOrder order(program.graph.hierarchy);
  order.add(sweep, program, lanes);
  uint32_t group = 1;
  for (; group * program.ops.lanes < kCentreSamples; ++group) {
    if (sweep.run(program, sampleGroup(graph, program, group), searchWork(graph, lanes)))
      order.add(sweep, program, lanes);
  }
  if (!order.suitsPaths(sweep, program, lanes)) return;
  const SweepGraph centred(order.reordered());
  SweepProgram halves(centred, SlotMap::recycling(centred.hierarchy), program.lane, false, isa);
  halves.halfPasses = true;
  if (!sweep.run(halves, sampleGroup(graph, program, group), trial.work) || sweep.work() >= trial.work) return;
  trial.work = sweep.work();
  trial.lightPasses = false;
  trial.reordered = centred.hierarchy;
}

}  // namespace

SweepTrial trySweep(const Graph& graph, const Hierarchy& hierarchy, Cell cell, double radius, double farthest,
                    Allowance& jobSources, Isa isa) {
  const SweepGraph sweepGraph(hierarchy);
  const SlotMap slots = SlotMap::recycling(hierarchy);
  const Length limit = lengthLimit(cell, radius, hierarchy.fractional);
  Sweep sweep(sweepGraph);
  for (Cell lane = laneFor(std::min(toCell<Length>(farthest), limit), hierarchy.fractional, cell);;
       lane = wider(lane)) {
    SweepProgram program(sweepGraph, slots, lane, false, isa);
    program.halfPasses = true;
    const std::vector<uint32_t> sources = sampleGroup(graph, program, 0);
    const bool converged = sweep.run(program, sources, searchWork(graph, sources.size()));
    if (converged && !sweep.isExact(program, limit)) continue;
    SweepTrial trial{converged, static_cast<uint32_t>(cellBytes(lane, 1)), sweep.work(), slots.count, false, {}};
    if (!converged) return trial;
    if (sweepGraph.coreOut.arcs() > uint64_t{kLightArcs} * hierarchy.core &&
        jobSources.atLeast(kGroupsForLightTrial * sources.size())) {
      program.lightPasses = true;
      trial.lightPasses = sweep.run(program, sources, trial.work) && sweep.work() < trial.work;
      if (trial.lightPasses) trial.work = sweep.work();
      program.lightPasses = trial.lightPasses;
    }
    const bool coreMatters = uint64_t{sweepGraph.coreOut.arcs()} * 16 > hierarchy.down.arcs();
    if (coreMatters && jobSources.atLeast(kGroupsForCentreTrial * sources.size()))
      tryCentreOrder(graph, program, sweep, trial, isa);
    return trial;
  }
}

}  // namespace minplus::cpu
