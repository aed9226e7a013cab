// Shortest paths from one source on every thread, by delta-stepping (Meyer and Sanders 2003).
//
// Tentative distances fall into buckets of width delta, and all of the lowest bucket is relaxed at once. A vertex may
// be relaxed more than once, but the work comes in bulk: a large bucket is shared among threads, each with buckets of
// its own, and a small one stays on one thread with no synchronization. Either way it goes through short loops with few
// branches, whose cache misses overlap. If the weights defeat delta and arcs are relaxed too often, the search goes on
// with one bucket for each distance, which is Dijkstra's algorithm, so no graph makes it quadratic.
//
// Settings: "delta" is the width of a bucket. By default it comes from the graph's weights and degree.
#include <algorithm>
#include <atomic>
#include <bit>
#include <cmath>
#include <cstring>
#include <utility>
#include <vector>

#include "kernels/cpu/batch_kernel.hpp"
#include "kernels/cpu/batches/workspaces.hpp"
#include "kernels/cpu/traversals/bucket_wheel.hpp"
#include "kernels/cpu/traversals/shared_word.hpp"

namespace minplus::cpu {
namespace {

constexpr size_t kParallelEntries = 2048;
constexpr size_t kRun = 1024;
// The arcs of a vertex are expanded in fixed blocks of this many, past its last arc where need be.
constexpr size_t kArcBlock = 8;
constexpr uint64_t kMaxPasses = 3;

// Chooses a bucket width that about one arc of each vertex is lighter than. Wider buckets repeat work, and narrower
// ones hold too few vertices.
double chooseDelta(const Graph& graph) {
  std::vector<double> sample;
  std::visit(
      [&](const auto& weights) {
        for (size_t arc = 0; arc < graph.arcs(); arc += graph.arcs() / 1021 + 1) {
          if (weights[arc] > 0) sample.push_back(static_cast<double>(weights[arc]));
        }
      },
      graph.weights);
  if (sample.empty()) return 1;
  const double degree = std::max(1.0, static_cast<double>(graph.arcs()) / graph.vertices());
  const auto light = sample.begin() + static_cast<size_t>((sample.size() - 1) / degree);
  std::nth_element(sample.begin(), light, sample.end());
  return *light;
}

// The bucket of a distance. It never falls as the distance grows.
template <class T>
class Buckets {
 public:
  // With a delta of 0, each distance has a bucket of its own.
  explicit Buckets(double delta) : shift_(delta >= 2 ? std::min(62, std::ilogb(delta)) : 0) {
    if (delta > 0 && std::isfinite(1 / delta)) perUnit_ = 1 / delta;
  }

  uint64_t of(T distance) const {
    if constexpr (std::is_floating_point_v<T>) {
      if (perUnit_ == 0) return std::bit_cast<uint64_t>(static_cast<double>(distance));
      return static_cast<int64_t>(std::min(distance * perUnit_, 0x1p62));
    } else {
      return distance >> shift_;
    }
  }

 private:
  int shift_;
  double perUnit_ = 0;
};

template <class T>
class Search {
 public:
  Search(const Graph* graph, Pool* pool) : graph_(*graph), pool_(*pool), distance_(graph->vertices()) {
    workers_.push_back(std::make_unique<Worker>());
  }

  // Finds the distances up to `limit`, or at least those of the wanted vertices.
  void run(uint32_t source, double delta, T limit, std::span<const uint32_t> wanted) {
    forget();
    limit_ = limit;
    buckets_ = Buckets<T>(delta);
    current_ = 0;
    workers_[0]->wheel.recycle(workers_[0]->frontier);
    lower<false>(*workers_[0], {source, T{0}});
    const bool wantsAll = wanted.empty();
    uint64_t maxWork = kMaxPasses * (uint64_t{graph_.arcs()} + graph_.vertices());
    uint64_t work = 0;
    while (const size_t entries = takeLowestBucket()) {
      while (!wanted.empty() && isSettled(wanted.front())) wanted = wanted.subspan(1);
      if (!wantsAll && wanted.empty()) break;
      work += entries + (entries >= kParallelEntries && pool_.threads() > 1 ? relaxTogether(entries) : relaxAlone());
      if (work > maxWork) {
        maxWork = UINT64_MAX;
        splitBuckets();
      }
    }
  }

  // `Stored` may be narrower than T. The limit given to run() ensures that every distance fits it.
  template <class Stored>
  void deliver(uint32_t source, RowSink& sink) const {
    if (listed_) {
      const Array<Stored> cells(reached_.size());
      for (size_t index = 0; index < cells.size(); ++index)
        cells[index] = static_cast<Stored>(distance_[reached_[index]]);
      sink.putReached(source, reached_, cells.data());
    } else if constexpr (std::is_same_v<Stored, T>) {
      sink.putRow(source, 0, graph_.vertices(), distance_.data());
    } else {
      const Array<Stored> cells(graph_.vertices());
      std::transform(distance_.begin(), distance_.end(), cells.begin(), toCell<Stored, T>);
      sink.putRow(source, 0, graph_.vertices(), cells.data());
    }
  }

 private:
  struct Entry {
    uint32_t vertex;
    T distance;
  };

  // The buckets that one thread fills. Any thread may relax its frontier.
  struct Worker {
    BucketWheel<Entry> wheel;
    std::vector<Bundle<Entry>*> frontier;
    alignas(64) std::atomic<size_t> claimed = 0;

    void takeAll() {
      wheel.recycle(frontier);
      while (wheel.firstSlot() != kNoSlot) wheel.take(wheel.firstSlot(), frontier);
    }
  };

  struct Candidates {
    uint32_t vertices[kRun];
    T distances[kRun];
  };

  bool isSettled(uint32_t vertex) const {
    return distance_[vertex] != unreachable<T> && buckets_.of(distance_[vertex]) < current_;
  }

  void forget() {
    for (const auto& worker : workers_) worker->takeAll();
    constexpr size_t kShare = size_t{1} << 19;
    pool_.parallelFor(listed_ ? 0 : distance_.size() / kShare + 1, [&](size_t share) {
      std::fill_n(&distance_[share * kShare], std::min(kShare, distance_.size() - share * kShare), unreachable<T>);
    });
    for (const uint32_t vertex : reached_) distance_[vertex] = unreachable<T>;
    reached_.clear();
    listed_ = true;
  }

  // Moves the lowest bucket into the frontiers, and returns how many entries it has.
  size_t takeLowestBucket() {
    for (;;) {
      unsigned slot = kNoSlot;
      for (const auto& worker : workers_) slot = std::min(slot, worker->wheel.firstSlot());
      if (slot == kNoSlot) return 0;
      size_t entries = 0;
      for (const auto& worker : workers_) {
        worker->wheel.recycle(worker->frontier);
        entries += worker->wheel.take(slot, worker->frontier);
      }
      if (slot < kSingleBucketSlots) {
        current_ = current_ - current_ % kSingleBucketSlots + slot;
        return entries;
      }
      spreadFrontiers();
    }
  }

  // The frontiers hold the lowest entries. Puts them back in the wheels, with the lowest of them as the current bucket.
  void spreadFrontiers() {
    const auto forEachEntry = [&](auto visit) {
      for (const auto& worker : workers_) {
        for (const Bundle<Entry>* bundle : worker->frontier) {
          for (const Entry entry : bundle->entries()) visit(*worker, entry);
        }
      }
    };
    T least = unreachable<T>;
    forEachEntry([&](Worker&, Entry entry) { least = std::min(least, entry.distance); });
    current_ = buckets_.of(least);
    forEachEntry([&](Worker& worker, Entry entry) { worker.wheel.push(entry, buckets_.of(entry.distance), current_); });
  }

  void splitBuckets() {
    for (const auto& worker : workers_) worker->takeAll();
    buckets_ = Buckets<T>(0);
    spreadFrontiers();
  }

  // These return how many arcs they relaxed.
  uint64_t relaxAlone() {
    uint64_t arcs = 0;
    for (const auto& worker : workers_) {
      for (const Bundle<Entry>* bundle : worker->frontier) arcs += relax(*bundle, *workers_[0], false);
    }
    return arcs;
  }

  uint64_t relaxTogether(size_t entries) {
    listed_ = false;
    const size_t threads = std::min<size_t>(pool_.threads(), 2 * entries / kParallelEntries);
    while (workers_.size() < threads) workers_.push_back(std::make_unique<Worker>());
    for (const auto& worker : workers_) worker->claimed = 0;
    std::atomic<uint64_t> arcs = 0;
    pool_.parallelFor(threads, [&](size_t own) {
      uint64_t ownArcs = 0;
      for (size_t step = 0; step < workers_.size(); ++step) {
        Worker& from = *workers_[(own + step) % workers_.size()];
        for (size_t index = from.claimed++; index < from.frontier.size(); index = from.claimed++) {
          ownArcs += relax(*from.frontier[index], *workers_[own], true);
        }
      }
      arcs += ownArcs;
    });
    return arcs;
  }

  uint64_t relax(const Bundle<Entry>& bundle, Worker& into, bool together) {
    Entry fresh[Bundle<Entry>::kCapacity];
    size_t count = 0;
    for (const Entry entry : bundle.entries()) {
      __builtin_prefetch(&graph_.offsets[entry.vertex]);
      fresh[count] = entry;
      count += entry.distance == peek(distance_[entry.vertex]) ? 1 : 0;
    }
    return std::visit(
        [&](const auto& weights) {
          return expand({fresh, count}, weights, into, together);
        },
        graph_.weights);
  }

  template <class W>
  uint64_t expand(std::span<const Entry> entries, const W& weights, Worker& into, bool together) {
    const uint32_t* offsets = graph_.offsets.data();
    const uint32_t* targets = graph_.targets.data();
    const size_t arcs = graph_.arcs();
    Candidates candidates;
    size_t count = 0;
    uint64_t relaxed = 0;
    for (size_t index = 0; index < entries.size(); ++index) {
      if (index + 12 < entries.size()) {
        const uint32_t ahead = offsets[entries[index + 12].vertex];
        __builtin_prefetch(targets + ahead);
        if constexpr (!std::is_same_v<W, UnitWeights>) __builtin_prefetch(weights.data() + ahead);
      }
      const Entry entry = entries[index];
      const auto copyArcs = [&](size_t arc, size_t width) {
        std::memcpy(candidates.vertices + count, targets + arc, width * sizeof(uint32_t));
        for (size_t at = 0; at < width; ++at)
          candidates.distances[count + at] = entry.distance + toCell<T>(weights[arc + at]);
      };
      const size_t end = offsets[entry.vertex + 1];
      for (size_t arc = offsets[entry.vertex]; arc < end; arc += kArcBlock) {
        if (arc + kArcBlock <= arcs) {
          copyArcs(arc, kArcBlock);
        } else {
          copyArcs(arc, end - arc);
        }
        count += std::min(kArcBlock, end - arc);
        if (count + kArcBlock > kRun) relaxed += offer(candidates, std::exchange(count, 0), into, together);
      }
    }
    return relaxed + offer(candidates, count, into, together);
  }

  [[gnu::noinline]] size_t offer(const Candidates& candidates, size_t count, Worker& into, bool together) {
    T* distance = distance_.data();
    const T limit = limit_;
    Entry shorter[kRun];
    size_t kept = 0;
    for (size_t index = 0; index < count; ++index) __builtin_prefetch(distance + candidates.vertices[index], 0, 2);
    for (size_t index = 0; index < count; ++index) {
      const Entry entry{candidates.vertices[index], candidates.distances[index]};
      shorter[kept] = entry;
      kept += static_cast<size_t>(entry.distance < peek(distance[entry.vertex])) & (entry.distance <= limit);
    }
    for (const Entry entry : std::span(shorter, kept)) together ? lower<true>(into, entry) : lower<false>(into, entry);
    return count;
  }

  template <bool Together>
  void lower(Worker& into, Entry entry) {
    T& distance = distance_[entry.vertex];
    if constexpr (Together) {
      if (!improve(distance, entry.distance)) return;
    } else {
      if (entry.distance >= distance) return;
      if (listed_ && distance == unreachable<T>) {
        reached_.push_back(entry.vertex);
        listed_ = reached_.size() <= distance_.size() / 16;
      }
      distance = entry.distance;
    }
    into.wheel.push(entry, buckets_.of(entry.distance), current_);
  }

  const Graph& graph_;
  Pool& pool_;
  Array<T> distance_;
  // While `listed_`, these are all the vertices reached, so that a small search costs nothing for the others.
  std::vector<uint32_t> reached_;
  bool listed_ = false;
  std::vector<std::unique_ptr<Worker>> workers_;
  Buckets<T> buckets_{0};
  uint64_t current_ = 0;
  T limit_{};
};

// A distance for each vertex, and five times as much for the buckets and the row that is delivered.
Footprint footprint(const JobShape& shape) {
  const uint64_t distance = std::max(sizeof(uint32_t), cellBytes(shape.options.cell, 1));
  return {0, 6 * distance * shape.vertices, distance * (shape.vertices + 5 * shape.reached)};
}

// Narrow cells are computed in 32 bits, which is no slower for one source.
template <class Stored>
class Solver final : public BatchSolver {
  using T = std::conditional_t<(sizeof(Stored) < 4), uint32_t, Stored>;

 public:
  Solver(GraphPtr graph, const BatchOptions& options, Pool& pool, Isa isa)
      : graph_(std::move(graph)),
        pool_(pool),
        searches_(options.memory, footprint({*graph_, options, pool.threads(), isa}).workspaceBytes),
        delta_(options.setting("delta", chooseDelta(*graph_))),
        limit_(toCell<Stored>(options.radius)) {
    if constexpr (std::is_integral_v<T>) limit_ = std::min<T>(limit_, unreachable<Stored> - 1);
  }

  void solve(std::span<const uint32_t> sources, RowSink& sink) override {
    searches_.borrow(
        [&](Search<T>& search) {
          for (const uint32_t source : sources) {
            search.run(source, delta_, limit_, sink.wanted(source));
            search.template deliver<Stored>(source, sink);
          }
        },
        graph_.get(), &pool_);
  }

 private:
  GraphPtr graph_;
  Pool& pool_;
  Workspaces<Search<T>> searches_;
  double delta_;
  T limit_;
};

std::shared_ptr<BatchSolver> make(const GraphPtr& graph, const BatchOptions& options, Pool& pool, Isa isa) {
  return withCell(options.cell, [&]<class T>(T) -> std::shared_ptr<BatchSolver> {
    return std::make_shared<Solver<T>>(graph, options, pool, isa);
  });
}

const RegisterKernel kDeltaStepping({"delta-stepping", Problem::sssp, {"delta"}, footprint, make});

}  // namespace
}  // namespace minplus::cpu
