#include "kernels/cpu/batches/dijkstra.hpp"

#include <algorithm>
#include <optional>

#include "kernels/cpu/batches/arc_lists.hpp"
#include "kernels/cpu/batches/meeting_search.hpp"
#include "kernels/cpu/batches/workspaces.hpp"
#include "kernels/interruption.hpp"

namespace minplus::cpu {

constexpr auto kAlways = [](auto&&...) { return true; };

DijkstraSearch::DijkstraSearch(const Graph& graph) : graph_(graph), complements_(graph.vertices()) {}

template <class W, class Admit, class Settle>
uint64_t DijkstraSearch::search(const W& weights, Length limit, std::span<const uint32_t> wanted, bool ties,
                                Admit admit, Settle settle) {
  constexpr bool kFractional = std::is_same_v<W, Array<double>>;
  const uint32_t* offsets = graph_.offsets.data();
  const uint32_t* targets = graph_.targets.data();
  Length* complements = complements_.data();
  uint64_t scanned = 0;
  // The targets before this one are settled, and none of them is farther than this.
  auto awaited = wanted.begin();
  Length farthest = 0;
  while (!heap_.empty()) {
    const RadixHeap::Entry next = heap_.pop();
    if (next.key != ~complements[next.vertex]) continue;
    if (next.key > limit) break;
    settled_.push_back(next.vertex);
    if (settled_.size() % 4096 == 0) throwIfInterrupted();
    while (awaited != wanted.end() && (*awaited == next.vertex || ~complements[*awaited] < next.key)) {
      farthest = std::max(farthest, ~complements[*awaited]);
      if (++awaited != wanted.end()) continue;
      if (!ties) return scanned;
      // Float lengths that tie may differ by rounding. On a double's bits, this adds 2^-41 of it or more.
      limit = std::min(limit, farthest + (kFractional ? Length{1} << 12 : 0));
    }
    if (!settle(next.vertex, next.key, limit)) continue;
    const uint32_t end = offsets[next.vertex + 1];
    scanned += end - offsets[next.vertex];
    for (uint32_t arc = offsets[next.vertex]; arc < end; ++arc) {
      const Length through = addLengths(next.key, toLength(weights[arc]), kFractional);
      const uint32_t target = targets[arc];
      if (through >= ~complements[target] || through > limit || !admit(target, through)) continue;
      if (complements[target] == 0) touched_.push_back(target);
      complements[target] = ~through;
      heap_.push(through, target);
      __builtin_prefetch(offsets + target);
    }
  }
  return scanned;
}

void DijkstraSearch::start(uint32_t source) {
  for (const uint32_t vertex : touched_) complements_[vertex] = 0;
  touched_.assign(1, source);
  settled_.clear();
  heap_.clear();
  complements_[source] = ~Length{0};
  heap_.push(0, source);
}

uint64_t DijkstraSearch::run(uint32_t source, Length limit, std::span<const uint32_t> wanted, bool ties) {
  start(source);
  return std::visit([&](const auto& weights) { return search(weights, limit, wanted, ties, kAlways, kAlways); },
                    graph_.weights);
}

void DijkstraSearch::runTowards(uint32_t source, Length limit, const MeetingSearch& guide, Length length) {
  // On a double's bits this adds 2^-21 of it or more, which covers the rounding of the longest path in any order.
  constexpr Length kRounding = Length{1} << 32;
  start(source);
  const bool fractional = graph_.fractional();
  const Length max = fractional ? length + kRounding : length;
  const auto onTheWay = [&](uint32_t vertex, Length through) {
    return addLengths(through, guide.leastToTarget(vertex), fractional) <= max;
  };
  std::visit([&](const auto& weights) { search(weights, limit, {}, false, onTheWay, kAlways); }, graph_.weights);
}

uint64_t DijkstraSearch::runToNearest(uint32_t source, Length limit, const NearestTargets& nearest, Cell cell) {
  start(source);
  nearestKeys_.clear();
  const bool fractional = graph_.fractional();
  const double lightest = graph_.weightRange().lightest;
  // A large integer weight may have been rounded up as a double.
  const Length shortest = fractional ? toLength(lightest) : static_cast<Length>(std::min(lightest, 0x1p52));
  const auto settle = [&](uint32_t vertex, Length length, Length& narrowed) {
    if (nearest.holds(vertex)) {
      nearestKeys_.push_back(lengthToCell<double>(length, fractional) + nearest.offset(vertex));
      std::push_heap(nearestKeys_.begin(), nearestKeys_.end());
      if (nearestKeys_.size() > nearest.count()) {
        std::pop_heap(nearestKeys_.begin(), nearestKeys_.end());
        nearestKeys_.pop_back();
      }
      if (nearestKeys_.size() == nearest.count()) {
        narrowed = std::min(narrowed, lengthLimit(cell, nearest.radiusFor(nearestKeys_.front()), fractional));
      }
    }
    // With equal weights, most of what a search settles lies in its last level, whose arcs lead nowhere.
    return addLengths(length, shortest, fractional) <= narrowed;
  };
  return std::visit([&](const auto& weights) { return search(weights, limit, {}, false, kAlways, settle); },
                    graph_.weights);
}

// A search has a distance for every vertex. Its heap and its lists grow with the vertices that it reaches.
Footprint dijkstraFootprint(const JobShape& shape) {
  const bool meets = shape.options.setting("meetTargets", 0) > 0;
  const uint64_t perVertex = (meets ? 3 : 1) * sizeof(Length);
  const uint64_t perReached = meets ? 88 : 40;
  return {meets ? shape.reversedBytes() : 0, (perVertex + perReached) * shape.vertices,
          perVertex * shape.vertices + perReached * shape.reached};
}

namespace {

class Dijkstra final : public BatchSolver {
 public:
  Dijkstra(GraphPtr graph, const BatchOptions& options, const Footprint& footprint, Pool& pool)
      : graph_(std::move(graph)),
        pool_(pool),
        limit_(lengthLimit(options.cell, options.radius, graph_->fractional())),
        meetTargets_(toCell<uint32_t>(options.setting("meetTargets", 0))),
        workspaces_(footprint.budgetWithin(options.memory), footprint.workspaceBytes) {}

  void solve(std::span<const uint32_t> sources, RowSink& sink) override {
    const NearestTargets* nearest = sink.nearest();
    const size_t shares = std::min(sources.size(), size_t{4} * pool_.threads());
    pool_.parallelFor(shares, [&](size_t share) {
      workspaces_.borrow(
          [&](Workspace& workspace) {
            const size_t end = sources.size() * (share + 1) / shares;
            for (size_t index = sources.size() * share / shares; index < end; ++index) {
              withCell(sink.cell(), [&]<class T>(T) { solveOne<T>(sources[index], nearest, workspace, sink); });
            }
          },
          *graph_);
    });
  }

 private:
  struct Workspace {
    explicit Workspace(const Graph& graph) : search(graph), cells(graph.vertices()) {}
    DijkstraSearch search;
    std::optional<MeetingSearch> meeting;
    Array<uint64_t> cells;
  };

  template <class T>
  void solveOne(uint32_t source, const NearestTargets* nearest, Workspace& workspace, RowSink& sink) const {
    const std::span<const uint32_t> ends = sink.pathEnds(source);
    const bool paths = !ends.empty();
    const std::span<const uint32_t> targets = paths ? ends : sink.wanted(source);
    if (!targets.empty() && targets.size() <= meetTargets_) return meet<T>(source, targets, paths, workspace, sink);
    if (nearest != nullptr) {
      workspace.search.runToNearest(source, limit_, *nearest, sink.cell());
    } else {
      // A path may come through a vertex that is as far as its end, over arcs of weight zero.
      workspace.search.run(source, limit_, targets, paths);
    }
    const std::span<const uint32_t> reached = workspace.search.settled();
    const bool fractional = graph_->fractional();
    T* cells = reinterpret_cast<T*>(workspace.cells.data());
    for (size_t index = 0; index < reached.size(); ++index) {
      cells[index] = lengthToCell<T>(workspace.search.distance(reached[index]), fractional);
    }
    sink.putReached(source, reached, cells);
  }

  template <class T>
  void meet(uint32_t source, std::span<const uint32_t> targets, bool paths, Workspace& workspace, RowSink& sink) const {
    MeetingSearch& meeting = workspace.meeting ? *workspace.meeting : workspace.meeting.emplace(*graph_);
    DijkstraSearch& search = workspace.search;
    std::vector<std::pair<uint32_t, Length>> found{{source, 0}};
    for (const uint32_t target : targets) {
      const Length length = target == source ? kNoPath : meeting.run(source, target, limit_);
      if (length == kNoPath) continue;
      if (paths) {
        search.runTowards(source, limit_, meeting, length);
        for (const uint32_t vertex : search.settled().subspan(1)) found.emplace_back(vertex, search.distance(vertex));
      } else {
        found.emplace_back(target, length);
      }
    }
    // The paths to several targets share vertices.
    if (paths && targets.size() > 1) std::sort(found.begin(), found.end());
    T* cells = reinterpret_cast<T*>(workspace.cells.data());
    std::vector<uint32_t> reached;
    for (const auto& [vertex, length] : found) {
      if (!reached.empty() && reached.back() == vertex) continue;
      cells[reached.size()] = lengthToCell<T>(length, graph_->fractional());
      reached.push_back(vertex);
    }
    sink.putReached(source, reached, cells);
  }

  const GraphPtr graph_;
  Pool& pool_;
  const Length limit_;
  const uint32_t meetTargets_;
  Workspaces<Workspace> workspaces_;
};

const RegisterKernel kDijkstra({"dijkstra", Problem::sssp, {"meetTargets"}, dijkstraFootprint, makeDijkstra});

}  // namespace

std::shared_ptr<BatchSolver> makeDijkstra(const GraphPtr& graph, const BatchOptions& options, Pool& pool, Isa isa) {
  return std::make_shared<Dijkstra>(summable(graph, options.cell), options,
                                    dijkstraFootprint({*graph, options, pool.threads(), isa}), pool);
}

}  // namespace minplus::cpu
