// Hop counts from hundreds of sources at once, one bit for each: the kernel "bit-parallel". bit_search.hpp has the
// search, and hop_trees.hpp finds its paths.
//
// Sources share the work of a vertex whenever they reach it at the same level, so it is at its best on small diameters,
// and never does more than separate searches would. If one workspace does not fit in memory, it runs Dijkstra's
// algorithm.
//
// Settings: "equalWeights" at 1 says that every arc weighs the same as the first, which then is the length of a hop.
#include <algorithm>
#include <array>
#include <cstring>
#include <mutex>
#include <optional>

#include "kernels/cpu/batch_kernel.hpp"
#include "kernels/cpu/batches/arc_lists.hpp"
#include "kernels/cpu/batches/asked.hpp"
#include "kernels/cpu/batches/bit_search.hpp"
#include "kernels/cpu/batches/dijkstra.hpp"
#include "kernels/cpu/batches/float_totals.hpp"
#include "kernels/cpu/batches/hop_trees.hpp"
#include "kernels/cpu/batches/lane_rows.hpp"
#include "kernels/cpu/batches/workspaces.hpp"
#include "kernels/lengths.hpp"

namespace minplus::cpu {
namespace {

// Byte i of entry x is bit i of x.
constexpr std::array<uint64_t, 256> kSpread = [] {
  std::array<uint64_t, 256> spread{};
  for (size_t bits = 0; bits < spread.size(); ++bits) {
    for (size_t bit = 0; bit < 8; ++bit) spread[bits] |= uint64_t{bits >> bit & 1} << bit * 8;
  }
  return spread;
}();

// The levels of 64 sources, all below 255, as narrow lanes of bytes.
void expandToBytes(const BitSearch& search, const BitColumns& columns, size_t word, uint8_t* lanes) {
  const std::span<const Array<SourceBits>> planes = search.levelPlanes();
  for (const size_t position : columns.ascending) {
    std::array<uint64_t, 8> levels{};
    const auto add = [&](uint64_t bits, auto weigh) {
#pragma GCC unroll 8
      for (size_t byte = 0; byte < 8; ++byte) levels[byte] |= weigh(kSpread[bits >> byte * 8 & 0xff]);
    };
    const uint64_t unseen = ~search.seen()[position].words[word];
    if (unseen != 0) add(unseen, [](uint64_t ones) { return ones * kFar<uint8_t>; });
    for (size_t plane = 0; plane < planes.size(); ++plane) {
      const uint64_t bits = planes[plane][position].words[word];
      if (bits != 0) add(bits, [&](uint64_t ones) { return ones << plane; });
    }
    std::memcpy(lanes + position * kNarrowBytes, levels.data(), kNarrowBytes);
  }
}

// The distances of the sources from `first` on, as narrow lanes of any type.
template <class T, class DistanceAt>
void expandToCells(const BitSearch& search, const BitColumns& columns, size_t first, uint8_t* cells,
                   DistanceAt distanceAt) {
  const std::span<const Array<SourceBits>> planes = search.levelPlanes();
  for (const size_t position : columns.ascending) {
    T* lanes = reinterpret_cast<T*>(cells + position * kNarrowBytes);
    for (size_t index = first; index < first + kNarrowBytes / sizeof(T); ++index) {
      const auto bitIn = [&](const Array<SourceBits>& bits) {
        return bits[position].words[index / 64] >> index % 64 & 1;
      };
      uint64_t level = 0;
      for (size_t plane = 0; plane < planes.size(); ++plane) level |= bitIn(planes[plane]) << plane;
      *lanes++ = bitIn(search.seen()) != 0 ? distanceAt(level) : kFar<T>;
    }
  }
}

Footprint footprint(const JobShape& shape) {
  const uint64_t vertices = shape.vertices;
  const auto bytesFor = [&](uint64_t levels) {
    if (!shape.rows) return BitSearch::bytesFor(vertices, 0);
    return BitSearch::bytesFor(vertices, levels) + vertices * kNarrowBytes + LaneRows::bytesFor(shape.columns) +
           (shape.paths ? HopTrees::bytesFor(vertices) : 0);
  };
  // The renumbered graph in both directions is shared, and the columns.
  const uint64_t shared =
      8 * shape.arcs + 13 * vertices + 12 * shape.columns + (shape.paths ? HopArcs::bytesFor(shape.arcs) : 0);
  // The deepest search may go twice as far as a sampled one.
  return {shared, bytesFor(vertices), bytesFor(std::min(vertices, 2 * shape.hops)), kBitSources};
}

class BitParallel final : public BatchSolver {
 public:
  // Every arc of the graph weighs the same.
  BitParallel(const GraphPtr& graph, const BatchOptions& options, Pool& pool, Isa isa)
      : graph_(*graph),
        pool_(pool),
        isa_(isa),
        ops_(MINPLUS_PICK(isa, bitOps)()),
        fractional_(graph->fractional()),
        hop_(graph->arcs() == 0 ? 0
                                : std::visit([](const auto& weights) { return toLength(weights[0]); }, graph->weights)),
        maxHops_(hopsWithin(lengthLimit(options.cell, options.radius, fractional_))),
        shape_(*graph, options, pool.threads(), isa),
        searches_(makeDijkstra(graph, options, pool, isa)) {}

  void solve(std::span<const uint32_t> sources, RowSink& sink) override {
    const std::shared_ptr<Mode> mode = modeFor(sink);
    if (!mode->workspaces) return searches_->solve(sources, sink);
    pool_.parallelFor((sources.size() + kBitSources - 1) / kBitSources, [&](size_t index) {
      const size_t first = index * kBitSources;
      const std::span<const uint32_t> group = sources.subspan(first, std::min(kBitSources, sources.size() - first));
      mode->workspaces->borrow(
          [&](Workspace& workspace) {
            if (mode->asked.folds != nullptr) return foldLevels(*mode, workspace.search, group, sink);
            workspace.search.run(group, mode->columns, maxHops_, !mode->asked.totals);
            mode->asked.totals ? putTotals(workspace.search, group, sink) : putRows(*mode, workspace, group, sink);
          },
          graph_, ops_, isa_);
    });
  }

 private:
  struct Workspace {
    Workspace(const HubsFirst& graph, const BitOps& ops, Isa isa) : search(graph, ops), rows(isa) {}
    BitSearch search;
    Array<uint8_t> lanes;
    LaneRows rows;
    std::optional<HopTrees> trees;
  };

  // All that depends on what the sinks of a job ask for.
  struct Mode {
    Mode(const HubsFirst& graph, const RowSink& sink)
        : asked(sink, /*takesAmounts=*/false), columns(graph, sink.columns()) {}
    const Asked asked;
    const BitColumns columns;
    std::optional<HopArcs> hopArcs;
    std::optional<Workspaces<Workspace>> workspaces;  // Absent if not even one fits.
  };

  std::shared_ptr<Mode> modeFor(const RowSink& sink) {
    const std::lock_guard lock(mutex_);
    if (mode_ && mode_->asked.by(sink)) return mode_;
    const auto mode = std::make_shared<Mode>(graph_, sink);
    const Footprint needs = footprint(mode->asked.within(shape_));
    const uint64_t budget = needs.budgetWithin(shape_.options.memory);
    if (needs.workspaceBytes <= budget) mode->workspaces.emplace(budget, needs.workspaceBytes);
    if (mode->workspaces && mode->asked.paths) mode->hopArcs.emplace(graph_);
    return mode_ = mode;
  }

  double hopAsDouble() const { return lengthToCell<double>(hop_, fractional_); }

  uint32_t hopsWithin(Length limit) const {
    if (hop_ == 0) return UINT32_MAX;
    if (!fractional_) return std::min<Length>(limit / hop_, UINT32_MAX);
    return toCell<uint32_t>(lengthToCell<double>(limit, true) / hopAsDouble() + 1);
  }

  RowTotals totalsOf(const RowTotals& hops, Cell cell) const {
    return isFloat(cell) ? asFloatTotals(hops, hopAsDouble(), cell)
                         : RowTotals{hops.reached, hops.sum * hop_, hops.max * hop_};
  }

  void putTotals(const BitSearch& search, std::span<const uint32_t> sources, RowSink& sink) const {
    for (size_t index = 0; index < sources.size(); ++index) {
      sink.putTotals(sources[index], totalsOf(search.totals(index), sink.cell()));
    }
  }

  // Without amounts, the vertices of a level all add the same to a fold, so their count is enough.
  void foldLevels(const Mode& mode, BitSearch& search, std::span<const uint32_t> sources, RowSink& sink) const {
    const Folds& folds = *mode.asked.folds;
    const auto distanceAt = [&](uint32_t level) {
      const double distance = level * hopAsDouble();
      return sink.cell() == Cell::float32 ? static_cast<float>(distance) : distance;
    };
    uint32_t maxHops = fractional_ ? maxHops_ : std::min(maxHops_, hopsWithin(folds.limit));
    while (fractional_ && distanceAt(std::min(maxHops, sink.vertices())) > folds.floatLimit) {
      maxHops = std::min(maxHops, sink.vertices()) - 1;
    }

    const size_t count = folds.list.size();
    std::vector<Sum> sums(sources.size() * count);
    // Adds a level, of which foundBy(index) vertices are columns for that source.
    const auto addLevel = [&](uint32_t level, auto foundBy) {
      for (size_t fold = 0; fold < count; ++fold) {
        const double value = folds.list[fold].at(distanceAt(level));
        for (size_t index = 0; index < sources.size(); ++index) {
          sums[index * count + fold].add(value * static_cast<double>(foundBy(index)));
        }
      }
    };
    addLevel(0, [&](size_t index) { return mode.columns.holds(graph_.positionOf[sources[index]]) ? 1 : 0; });
    std::vector<uint64_t> before(sources.size());
    search.run(sources, mode.columns, maxHops, false, [&] {
      addLevel(search.depth(), [&](size_t index) { return search.totals(index).reached - before[index]; });
      for (size_t index = 0; index < sources.size(); ++index) before[index] = search.totals(index).reached;
    });
    for (size_t index = 0; index < sources.size(); ++index) {
      sink.putSums(sources[index], totalsOf(search.totals(index), sink.cell()),
                   std::span(sums).subspan(index * count, count));
    }
  }

  void putRows(const Mode& mode, Workspace& workspace, std::span<const uint32_t> sources, RowSink& sink) const {
    if (workspace.lanes.empty()) workspace.lanes = Array<uint8_t>(graph_.positionOf.size() * kNarrowBytes);
    uint8_t* lanes = workspace.lanes.data();
    const bool bytes = !fractional_ && hop_ == 1 && workspace.search.depth() < kFar<uint8_t>;
    const Cell type = bytes ? Cell::uint8 : sink.cell();
    const size_t count = kNarrowBytes / cellBytes(type, 1);
    const bool findsTrees = mode.hopArcs && bytes && workspace.search.depth() <= kMaxHopDepth;
    if (findsTrees && !workspace.trees) workspace.trees.emplace(*mode.hopArcs, isa_);
    for (size_t first = 0; first < sources.size(); first += count) {
      if (bytes) {
        expandToBytes(workspace.search, mode.columns, first / 64, lanes);
      } else {
        withCell(type, [&]<class T>(T) {
          expandToCells<T>(workspace.search, mode.columns, first, lanes, [&](uint64_t level) {
            return fractional_ ? toCell<T>(static_cast<double>(level) * hopAsDouble()) : toCell<T>(level * hop_);
          });
        });
      }
      const std::span<const uint32_t> some = sources.subspan(first, std::min(count, sources.size() - first));
      const auto parents = [&](size_t lane, const void* /*row*/) {
        if (lane % kHopLanes == 0) {
          workspace.trees->find(workspace.search, first + lane,
                                some.subspan(lane, std::min(kHopLanes, some.size() - lane)), lanes + lane);
        }
        return workspace.trees->parents(lane % kHopLanes);
      };
      workspace.rows.deliver({type, lanes, kNarrowBytes, mode.columns.positions.span()}, some, sink,
                             findsTrees ? LaneRows::Parents(parents) : nullptr);
    }
  }

  const HubsFirst graph_;
  Pool& pool_;
  const Isa isa_;
  const BitOps ops_;
  const bool fractional_;
  const Length hop_;
  const uint32_t maxHops_;
  const JobShape shape_;
  const std::shared_ptr<BatchSolver> searches_;
  std::mutex mutex_;
  std::shared_ptr<Mode> mode_;
};

std::shared_ptr<BatchSolver> make(const GraphPtr& graph, const BatchOptions& options, Pool& pool, Isa isa) {
  if (options.setting("equalWeights", 0) == 0) {
    const auto unit = std::make_shared<Graph>(graph->offsets, graph->targets, UnitWeights{}, graph->directed);
    return std::make_shared<BitParallel>(unit, options, pool, isa);
  }
  require(graph->weightRange().lightest == graph->weightRange().heaviest,
          "equalWeights is set, but the weights differ");
  return std::make_shared<BitParallel>(summable(graph, options.cell), options, pool, isa);
}

const RegisterKernel kBitParallel({"bit-parallel", Problem::bfs, {"equalWeights"}, footprint, make});

}  // namespace
}  // namespace minplus::cpu
