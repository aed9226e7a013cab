// Breadth-first search from one source on every thread (Beamer, Asanović and Patterson 2012). Weights are ignored.
//
// A level is found top-down, along the frontier's arcs, or bottom-up, where each unseen vertex looks for a seen
// predecessor and stops at the first. Bottom-up wins on the few huge levels of a graph of small diameter, but it needs
// the reversed graph, which for a directed graph costs several searches: it is built once enough have run to repay it.
// Top-down copies the neighbours of many vertices into one run and filters the run without branching, because on sparse
// graphs mispredicted branches cost more than memory does.
#include <algorithm>
#include <atomic>
#include <cstring>
#include <utility>
#include <vector>

#include "kernels/cpu/batch_kernel.hpp"
#include "kernels/cpu/batches/workspaces.hpp"
#include "kernels/cpu/traversals/shared_word.hpp"

namespace minplus::cpu {
namespace {

constexpr size_t kRun = 1024;
// The neighbours of a vertex of at most this degree are copied as one fixed block.
constexpr size_t kFewArcs = 8;
constexpr size_t kLeastToWeigh = 256;
constexpr double kParallelArcs = 32768;
constexpr size_t kMaxMarkers = 32;
constexpr size_t kShareVertices = 1024;
constexpr size_t kShareWords = 64;
constexpr uint64_t kSearchesToReverse = 8;

using Vertices = std::span<const uint32_t>;

size_t sharesOf(Vertices vertices) { return (vertices.size() + kShareVertices - 1) / kShareVertices; }

Vertices shareOf(Vertices vertices, size_t share) {
  return vertices.subspan(share * kShareVertices, std::min(kShareVertices, vertices.size() - share * kShareVertices));
}

// Calls take(run) with the neighbours of all the vertices, at most kRun at a time.
template <class Take>
void forEachRun(const Graph& graph, Vertices vertices, Take take) {
  const uint32_t* offsets = graph.offsets.data();
  const uint32_t* targets = graph.targets.data();
  const size_t arcs = graph.arcs();
  uint32_t run[kRun];
  size_t count = 0;
  for (size_t index = 0; index < vertices.size(); ++index) {
    if (index + 32 < vertices.size()) {
      __builtin_prefetch(offsets + vertices[index + 32]);
      __builtin_prefetch(targets + offsets[vertices[index + 16]]);
    }
    const size_t begin = offsets[vertices[index]];
    const size_t end = offsets[vertices[index] + 1];
    if (end - begin > kFewArcs || begin + kFewArcs > arcs) {
      for (size_t arc = begin; arc < end; arc += kRun) take(Vertices(targets + arc, std::min(kRun, end - arc)));
      continue;
    }
    std::memcpy(run + count, targets + begin, kFewArcs * sizeof(uint32_t));
    count += end - begin;
    if (count + kFewArcs > kRun) take(Vertices(run, std::exchange(count, 0)));
  }
  take(Vertices(run, count));
}

class Search {
 public:
  Search(const Graph* graph, Pool* pool)
      : graph_(*graph), pool_(*pool), order_(size_t{graph->vertices()} + 1), seen_(graph->vertices() / 64 + 1) {}

  void run(uint32_t source, uint32_t maxHops, Vertices wanted, bool mayPull) {
    forget();
    order_[0] = source;
    seen_[source / 64] |= uint64_t{1} << (source % 64);
    reached_ = 1;
    levelEnds_.assign(1, 1);
    const bool wantsAll = wanted.empty();
    for (size_t begin = 0; levelEnds_.size() <= maxHops && reached_ < graph_.vertices();) {
      while (!wanted.empty() && isSeen(wanted.front())) wanted = wanted.subspan(1);
      if (!wantsAll && wanted.empty()) break;
      const Vertices frontier(&order_[begin], reached_ - begin);
      begin = reached_;
      advance(frontier, mayPull);
      if (reached_ == begin) break;
      levelEnds_.push_back(reached_);
    }
  }

  void deliver(uint32_t source, RowSink& sink) const {
    if (sink.takesTotals()) return sink.putTotals(source, totals(isFloat(sink.cell())));
    withCell(sink.cell(), [&]<class T>(T) {
      const Array<T> cells(reached_);
      for (size_t hops = 1; hops < levelEnds_.size(); ++hops) {
        std::fill(cells.data() + levelEnds_[hops - 1], cells.data() + levelEnds_[hops], static_cast<T>(hops));
      }
      sink.putReached(source, {order_.data(), reached_}, cells.data());
    });
  }

 private:
  bool isSeen(uint32_t vertex) const { return ((peek(seen_[vertex / 64]) >> (vertex % 64)) & 1) != 0; }

  void forget() {
    if (reached_ > seen_.size()) {
      std::fill(seen_.begin(), seen_.end(), 0);
    } else {
      for (size_t index = 0; index < reached_; ++index) seen_[order_[index] / 64] = 0;
    }
  }

  void advance(Vertices frontier, bool mayPull) {
    if (frontier.size() < kLeastToWeigh) return pushAlone(frontier);
    const size_t step = frontier.size() / 32;
    double arcs = 0;
    for (size_t index = 0; index < frontier.size(); index += step) arcs += step * graph_.degree(frontier[index]);
    // Estimates the cost of a bottom-up step. Each unseen vertex reads its arcs until one comes from the frontier, and
    // reading an arc costs about half as much as following one top-down.
    const double vertices = graph_.vertices();
    const double pulledEach = 2 + graph_.arcs() / std::max(vertices, arcs);
    if (mayPull && arcs > vertices / 16 + (vertices - reached_) * pulledEach / 2) return pull();
    if (arcs < kParallelArcs) return pushAlone(frontier);
    const size_t markers = std::min<double>(kMaxMarkers, arcs / seen_.size() / 4);
    if (markers >= std::min<size_t>(pool_.threads(), 4))
      return mark(frontier, std::min<size_t>(markers, pool_.threads()));
    pool_.threads() > 1 ? pushTogether(frontier) : pushAlone(frontier);
  }

  void pushAlone(Vertices frontier) {
    uint64_t* seen = seen_.data();
    uint32_t* next = &order_[reached_];
    forEachRun(graph_, frontier, [&](Vertices run) {
      for (const uint32_t vertex : run) {
        const uint64_t word = seen[vertex / 64];
        seen[vertex / 64] = word | uint64_t{1} << (vertex % 64);
        *next = vertex;
        next += ~word >> (vertex % 64) & 1;
      }
    });
    reached_ = next - order_.data();
  }

  // Vertices that one thread has found. They are appended to `order_` in bulk, so that threads seldom contend for it.
  struct Found {
    uint32_t vertices[2 * kRun];
    size_t count = 0;

    void append(const Array<uint32_t>& order, std::atomic<size_t>& end) {
      std::copy_n(vertices, count, &order[end.fetch_add(count, std::memory_order_relaxed)]);
      count = 0;
    }
  };

  void pushTogether(Vertices frontier) {
    std::atomic<size_t> end = reached_;
    pool_.parallelFor(sharesOf(frontier), [&](size_t share) {
      Found found;
      forEachRun(graph_, shareOf(frontier, share), [&](Vertices run) {
        uint32_t unseen[kRun];
        size_t count = 0;
        for (const uint32_t vertex : run) {
          unseen[count] = vertex;
          count += isSeen(vertex) ? 0 : 1;
        }
        for (const uint32_t vertex : Vertices(unseen, count)) {
          if (claimBit(seen_[vertex / 64], uint64_t{1} << (vertex % 64))) found.vertices[found.count++] = vertex;
        }
        if (found.count >= kRun) found.append(order_, end);
      });
      found.append(order_, end);
    });
    reached_ = end;
  }

  // Builds the next level, in nearly ascending order. freshIn(word) gives the new vertices in that word of the seen
  // set.
  template <class FreshIn>
  void collect(FreshIn freshIn) {
    if (seenNext_.empty()) seenNext_ = Array<uint64_t>(seen_.size());
    std::atomic<size_t> end = reached_;
    pool_.parallelFor((seen_.size() + kShareWords - 1) / kShareWords, [&](size_t share) {
      Found found;
      for (size_t word = share * kShareWords; word < std::min((share + 1) * kShareWords, seen_.size()); ++word) {
        uint64_t fresh = freshIn(word);
        seenNext_[word] = seen_[word] | fresh;
        for (; fresh != 0; fresh &= fresh - 1) found.vertices[found.count++] = word * 64 + __builtin_ctzll(fresh);
        if (found.count >= kRun) found.append(order_, end);
      }
      found.append(order_, end);
    });
    std::swap(seen_, seenNext_);
    reached_ = end;
  }

  // Top-down for a level with more arcs than a set has words. Each thread marks neighbours in a set of its own, so no
  // cache line passes between threads, and the next level comes out in the order in which the graph lies in memory.
  void mark(Vertices frontier, size_t markers) {
    while (marks_.size() < markers) marks_.emplace_back(seen_.size());
    std::atomic<size_t> claimed = 0;
    pool_.parallelFor(markers, [&](size_t marker) {
      uint64_t* marks = marks_[marker].data();
      for (size_t share = claimed++; share < sharesOf(frontier); share = claimed++) {
        forEachRun(graph_, shareOf(frontier, share), [&](Vertices run) {
          for (const uint32_t vertex : run) marks[vertex / 64] |= uint64_t{1} << (vertex % 64);
        });
      }
    });
    collect([&](size_t word) {
      uint64_t marked = 0;
      for (size_t marker = 0; marker < markers; ++marker) marked |= std::exchange(marks_[marker][word], 0);
      return marked & ~seen_[word];
    });
  }

  // A seen predecessor of an unseen vertex is in the frontier, so no other set is needed.
  void pull() {
    const Graph& reversed = graph_.reversed();
    collect([&](size_t word) {
      uint64_t fresh = 0;
      for (uint64_t unseen = ~seen_[word]; unseen != 0; unseen &= unseen - 1) {
        const uint32_t vertex = word * 64 + __builtin_ctzll(unseen);
        if (vertex >= graph_.vertices()) break;
        const uint32_t* first = reversed.targets.data() + reversed.offsets[vertex];
        if (std::any_of(first, first + reversed.degree(vertex), [&](uint32_t from) { return isSeen(from); })) {
          fresh |= unseen & -unseen;
        }
      }
      return fresh;
    });
  }

  RowTotals totals(bool asFloats) const {
    uint64_t sum = 0;
    for (size_t hops = 1; hops < levelEnds_.size(); ++hops) sum += hops * (levelEnds_[hops] - levelEnds_[hops - 1]);
    const uint64_t max = levelEnds_.size() - 1;
    if (asFloats) return {reached_ - 1, 0, 0, static_cast<double>(sum), static_cast<double>(max)};
    return {reached_ - 1, sum, max, 0, 0};
  }

  const Graph& graph_;
  Pool& pool_;
  // The vertices reached, level by level. It has one spare place, because the branch-free filter writes a vertex before
  // it decides whether to keep it.
  Array<uint32_t> order_;
  size_t reached_ = 0;
  std::vector<uint32_t> levelEnds_;
  Array<uint64_t> seen_;
  Array<uint64_t> seenNext_;
  std::vector<Array<uint64_t>> marks_;
};

uint64_t searchBytes(const JobShape& shape) {
  return cellBytes(shape.options.cell, shape.vertices) + 9 * shape.vertices;
}

// The reversed graph only saves time, so it is built only where memory is ample.
bool mayReverse(const JobShape& shape) {
  return shape.sources >= kSearchesToReverse && shape.options.memory / 2 >= shape.reversedBytes() + searchBytes(shape);
}

Footprint footprint(const JobShape& shape) {
  return {mayReverse(shape) ? shape.reversedBytes() : 0, searchBytes(shape), searchBytes(shape)};
}

class Solver final : public BatchSolver {
 public:
  Solver(GraphPtr graph, const JobShape& shape, Pool& pool)
      : graph_(std::move(graph)),
        pool_(pool),
        searches_(footprint(shape).budgetWithin(shape.options.memory), searchBytes(shape)),
        mayReverse_(mayReverse(shape)) {
    const BatchOptions& options = shape.options;
    const double longest = withCell(options.cell, []<class T>(T) { return static_cast<double>(unreachable<T>) - 1; });
    maxHops_ = static_cast<uint32_t>(std::min({options.radius, longest, static_cast<double>(kMaxVertices)}));
  }

  void solve(std::span<const uint32_t> sources, RowSink& sink) override {
    const bool mayPull = !graph_->directed || (mayReverse_ && (started_ += sources.size()) >= kSearchesToReverse);
    searches_.borrow(
        [&](Search& search) {
          for (const uint32_t source : sources) {
            search.run(source, maxHops_, sink.wanted(source), mayPull);
            search.deliver(source, sink);
          }
        },
        graph_.get(), &pool_);
  }

 private:
  GraphPtr graph_;
  Pool& pool_;
  Workspaces<Search> searches_;
  uint32_t maxHops_;
  bool mayReverse_;
  std::atomic<uint64_t> started_ = 0;
};

std::shared_ptr<BatchSolver> make(const GraphPtr& graph, const BatchOptions& options, Pool& pool, Isa isa) {
  return std::make_shared<Solver>(graph, JobShape(*graph, options, pool.threads(), isa), pool);
}

const RegisterKernel kDirectionOptimizing({"direction-optimizing", Problem::bfs, {}, footprint, make});

}  // namespace
}  // namespace minplus::cpu
