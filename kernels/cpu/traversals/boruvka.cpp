// The minimum spanning forest by Borůvka's method on every thread, with filtering (Osipov, Sanders and Singler 2009).
//
// In a round, each tree takes its lightest edge to another and is hooked under that one. The rounds run on the lightest
// edges first, a little more than one for each vertex, found by sampling. Those join most of the graph, so that few of
// the heavier edges are still between trees when their turn comes. This costs a pass over the graph for each such
// phase, and saves both the time and the memory of listing every edge.
#include "kernels/cpu/traversals/boruvka.hpp"

#include <algorithm>
#include <atomic>
#include <bit>
#include <random>
#include <vector>

#include "kernels/cpu/traversals/shared_word.hpp"

namespace minplus::cpu {
namespace {

// A multiple of 64, so that no two threads mark arcs in one word.
constexpr size_t kShareArcs = 8192;
// Fewer edges than this are compared faster by one thread with no branch than by many with atomic operations.
constexpr size_t kParallelEdges = size_t{1} << 20;
constexpr size_t kSamples = 4096;
constexpr size_t kAhead = 16;

// A sort key of an edge. The high 32 bits are the leading bits of its weight's order, and the low 32 bits hold its arc
// and kArcFlag, so that no key is 0.
using Key = uint64_t;
constexpr Key kNoKey = 0;
constexpr Key kArcFlag = uint64_t{1} << 31;

uint32_t arcOf(Key key) { return key % kArcFlag; }

template <class W>
class KeyOrder {
 public:
  explicit KeyOrder(const W& weights) : weights_(weights) {}

  Key keyOf(size_t arc) const {
    if constexpr (kWide) {
      // Adding 0 turns -0 into 0. The bits of a negative number order backwards.
      const auto bits = std::bit_cast<int64_t>(static_cast<double>(weights_[arc]) + 0.0);
      return (static_cast<uint64_t>(bits ^ (bits >> 63 | INT64_MIN)) >> 32 << 32) | kArcFlag | arc;
    } else {
      return static_cast<uint64_t>(int64_t{weights_[arc]} - INT32_MIN) << 32 | kArcFlag | arc;
    }
  }

  // Whether a comes first. kNoKey comes last.
  bool operator()(Key a, Key b) const {
    if constexpr (kWide) {
      if (a >> 32 == b >> 32 && b != kNoKey && weights_[arcOf(a)] != weights_[arcOf(b)]) {
        return weights_[arcOf(a)] < weights_[arcOf(b)];
      }
    }
    return a - 1 < b - 1;
  }

 private:
  static constexpr bool kWide = sizeof(std::declval<W>()[0]) > 4;
  const W& weights_;
};

struct Edge {
  uint32_t from;
  uint32_t to;
  Key key;
};

class Forest {
 public:
  Forest(const Graph& graph, Pool& pool)
      : graph_(graph),
        pool_(pool),
        links_(graph.vertices()),
        lightest_(graph.vertices()),
        taken_(graph.arcs() / 64 + 1),
        shares_((graph.arcs() + kShareArcs - 1) / kShareArcs) {}

  template <class Order>
  void grow(const Order& order) {
    const size_t edges = graph_.directed ? graph_.arcs() : graph_.arcs() / 2;
    size_t budget = graph_.vertices() + graph_.vertices() / 2 + kSamples;
    for (bool last = false; !last; budget = std::max(budget, std::min(2 * budget, edges / 8))) {
      const Key bound = edges <= budget + budget / 2 ? kNoKey : sampleBound(order, budget);
      size_t room = std::min(edges, 2 * budget);
      size_t listed = 0;
      while ((listed = list(order, bound, room)) > room) room = listed;
      for (; listed > 0; listed = contract()) {
        findLightest(order, listed);
        hook();
      }
      last = bound == kNoKey;
    }
    edges_ = {};
  }

  Array<uint32_t> arcs() const {
    const Array<uint32_t> arcs(graph_.vertices());
    size_t count = 0;
    for (size_t word = 0; word < taken_.size(); ++word) {
      for (uint64_t bits = taken_[word]; bits != 0; bits &= bits - 1) arcs[count++] = word * 64 + __builtin_ctzll(bits);
    }
    return arcs.first(count);
  }

 private:
  uint32_t parentOf(uint32_t vertex) const { return vertex ^ peek(links_[vertex]); }

  // Finds the root, with path halving. It always takes two steps first, since most paths are that short and a branch
  // would cost more.
  uint32_t rootOf(uint32_t vertex) const {
    uint32_t above = parentOf(parentOf(vertex));
    while (peek(links_[above]) != 0) {
      poke(links_[vertex], vertex ^ above);
      vertex = above;
      above = parentOf(parentOf(vertex));
    }
    return above;
  }

  uint32_t sourceOf(size_t arc) const {
    return std::upper_bound(graph_.offsets.begin(), graph_.offsets.end(), arc) - graph_.offsets.begin() - 1;
  }

  // Samples for a key that about `budget` of the edges between trees precede. It is kNoKey if there are hardly more
  // edges than that.
  template <class Order>
  Key sampleBound(const Order& order, size_t budget) {
    std::vector<Key> keys;
    for (size_t sample = 0; sample < kSamples; ++sample) {
      const size_t arc = random_() % graph_.arcs();
      const uint32_t from = sourceOf(arc);
      const uint32_t to = graph_.targets[arc];
      if ((graph_.directed || from < to) && rootOf(from) != rootOf(to)) keys.push_back(order.keyOf(arc));
    }
    const size_t rank = budget * kSamples / graph_.arcs() + 1;
    if (rank + rank / 2 >= keys.size()) return kNoKey;
    std::nth_element(keys.begin(), keys.begin() + rank, keys.end(), order);
    return keys[rank];
  }

  // Lists the edges between trees that come before `bound`, and returns their count. If that exceeds
  // `room`, some are left out.
  template <class Order>
  size_t list(const Order& order, Key bound, size_t room) {
    edges_ = {};
    edges_ = Array<Edge>(room);
    std::atomic<size_t> used = 0;
    pool_.parallelFor(shares_.size(), [&](size_t share) {
      const size_t first = share * kShareArcs;
      const size_t arcs = std::min<size_t>(kShareArcs, graph_.arcs() - first);
      // A vertex marks its first arc, and a running maximum gives every arc its source with no loop for each vertex.
      uint32_t sources[kShareArcs] = {sourceOf(first)};
      for (uint32_t vertex = sources[0] + 1; graph_.offsets[vertex] < first + arcs; ++vertex) {
        sources[graph_.offsets[vertex] - first] = vertex;
      }
      Edge found[kShareArcs];
      size_t count = 0;
      const bool directed = graph_.directed;
      for (uint32_t index = 0, from = 0; index < arcs; ++index) {
        from = std::max(from, sources[index]);
        const Edge edge{from, graph_.targets[first + index], order.keyOf(first + index)};
        found[count] = edge;
        count += static_cast<size_t>(directed || edge.from < edge.to) & order(edge.key, bound);
      }
      if (grown_) count = keepBetweenTrees({found, count});
      const size_t place = used.fetch_add(count);
      if (place + count > room) return;
      shares_[share] = {edges_.data() + place, count};
      std::copy_n(found, count, edges_.data() + place);
    });
    return used;
  }

  // Moves the ends of each edge to their roots and those still between trees to the front, and returns their count.
  size_t keepBetweenTrees(std::span<Edge> edges) const {
    size_t count = 0;
    for (size_t index = 0; index < edges.size(); ++index) {
      if (index + kAhead < edges.size()) {
        __builtin_prefetch(&links_[edges[index + kAhead].from]);
        __builtin_prefetch(&links_[edges[index + kAhead].to]);
      }
      const Edge edge{rootOf(edges[index].from), rootOf(edges[index].to), edges[index].key};
      edges[count] = edge;
      count += edge.from != edge.to ? 1 : 0;
    }
    return count;
  }

  template <class Visit>
  void forEachEdge(std::span<const Edge> edges, Visit visit) const {
    for (size_t index = 0; index < edges.size(); ++index) {
      if (index + kAhead < edges.size()) {
        __builtin_prefetch(&lightest_[edges[index + kAhead].from]);
        __builtin_prefetch(&lightest_[edges[index + kAhead].to]);
      }
      visit(edges[index]);
    }
  }

  // Returns how many edges are still between trees.
  size_t contract() {
    std::atomic<size_t> edges = 0;
    pool_.parallelFor(shares_.size(), [&](size_t share) {
      shares_[share] = shares_[share].first(keepBetweenTrees(shares_[share]));
      edges += shares_[share].size();
    });
    return edges;
  }

  template <class Order>
  void findLightest(const Order& order, size_t edges) {
    if (edges >= kParallelEdges && pool_.threads() > 1) {
      pool_.parallelFor(shares_.size(), [&](size_t share) {
        forEachEdge(shares_[share], [&](const Edge& edge) {
          improve(lightest_[edge.from], edge.key, order);
          improve(lightest_[edge.to], edge.key, order);
        });
      });
      return;
    }
    for (const std::span<Edge> share : shares_) {
      forEachEdge(share, [&, lightest = lightest_.data()](const Edge edge) {
        for (Key* key : {lightest + edge.from, lightest + edge.to})
          *key ^= (*key ^ edge.key) & -Key{order(edge.key, *key)};
      });
    }
  }

  bool isLightest(const Edge& edge, uint32_t root) const { return peek(lightest_[root]) == edge.key; }

  // Keys are distinct, so only a tree's own lightest edge writes to its root, and the only cycles are of two trees that
  // took the same edge: one of those stays a root.
  void hook() {
    grown_ = true;
    pool_.parallelFor(shares_.size(), [&](size_t share) {
      const Edge* chosen[kShareArcs];
      size_t count = 0;
      forEachEdge(shares_[share], [&](const Edge& edge) {
        chosen[count] = &edge;
        count += static_cast<size_t>(isLightest(edge, edge.from)) | isLightest(edge, edge.to);
      });
      for (const Edge* edge : std::span(chosen, count)) {
        const uint32_t other = isLightest(*edge, edge->from) ? edge->from : edge->to;
        const uint32_t hooked = isLightest(*edge, edge->to) ? edge->to : edge->from;
        taken_[arcOf(edge->key) / 64] |= uint64_t{1} << (arcOf(edge->key) % 64);
        poke(links_[hooked], edge->from ^ edge->to);
        poke(lightest_[other], kNoKey);
      }
    });
  }

  const Graph& graph_;
  Pool& pool_;
  // Each vertex XOR its parent, so that in zeroed memory every vertex is its own root.
  Array<uint32_t> links_;
  // The lightest edge out of each root's tree, in the current round.
  Array<Key> lightest_;
  Array<uint64_t> taken_;
  Array<Edge> edges_;
  // The listed edges of each kShareArcs arcs.
  std::vector<std::span<Edge>> shares_;
  bool grown_ = false;
  std::minstd_rand random_;
};

}  // namespace

Array<uint32_t> boruvkaForest(const Graph& graph, Pool& pool) {
  Forest forest(graph, pool);
  std::visit([&]<class W>(const W& weights) { forest.grow(KeyOrder<W>(weights)); }, graph.weights);
  return forest.arcs();
}

}  // namespace minplus::cpu
