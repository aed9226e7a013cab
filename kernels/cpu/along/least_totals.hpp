// The least total of amounts among the shortest paths to each target, found from a finished row of distances.
//
// The shortest paths are the paths of tight arcs. A walk backwards from all the targets at once collects the tight arcs
// that lead to them, and so costs only what those paths cover. The totals then follow in topological order. Arcs of
// weight zero can form cycles, so that order is of strong components (Tarjan 1972), and Dijkstra's algorithm on the
// amounts settles a component of several vertices.
//
// Of the paths with the least total it takes one with the fewest arcs, and then the lowest predecessor. So the paths
// depend on the distances alone, not on the kernel or device that found them.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "kernels/cpu/along/amounts.hpp"
#include "kernels/cpu/path_tree.hpp"

namespace minplus::cpu {

// The distances from one source, with a cell for each vertex.
struct CellRow {
  uint32_t source;
  Cell cell;
  const void* cells;
  // A float arc is tight if the path through it is longer than its head's distance by at most this share.
  double tolerance;
};

// Unreachable becomes kNoPath.
template <class T>
Length lengthOfCell(T cell) {
  return cell < unreachable<T> ? toLength(cell) : kNoPath;
}

struct IsTight {
  template <class T>
  bool operator()(T tail, Length length, T head) const {
    if constexpr (std::is_floating_point_v<T>) {
      return tail + std::bit_cast<double>(length) <= head * stretch;
    } else {
      return tail + length == head;
    }
  }

  // One more than the tolerance.
  double stretch;
};

// One object serves many rows in turn: collect(), perhaps keepArcs(), and then settle().
class LeastTotals {
 public:
  // A shortest path from the source that the graph's own arcs do not show.
  struct Seed {
    uint32_t vertex;
    Amount total;
  };

  explicit LeastTotals(const AmountGraph& graph);

  void collect(const CellRow& row, std::span<const uint32_t> targets);
  // The source, the targets, and the vertices on the way.
  std::span<const uint32_t> vertices() const { return {vertices_.data(), count_}; }
  void keepArcs(const std::function<bool(uint32_t tail, uint32_t head)>& keep);
  // Throws an input error if a total overflows.
  void settle(std::span<const Seed> seeds = {});

  // For one of vertices(): whether tight arcs lead to it, and if so its total.
  bool reaches(uint32_t vertex) const { return labels_[placeOf(vertex)].hops != kNoVertex; }
  Amount totalTo(uint32_t vertex) const { return labels_[placeOf(vertex)].total; }
  void growTree(PathTree& tree) const;

 private:
  // A tight arc. Vertices are numbered by their place in vertices().
  struct Link {
    uint32_t from;
    Amount amount;
  };
  struct Label {
    Amount total;
    uint32_t hops;
    uint32_t parent;
  };
  // A vertex on the path of Tarjan's search.
  struct Frame {
    uint32_t place;
    uint32_t nextLink;
    uint32_t lowestMark;
  };

  uint32_t placeOf(uint32_t vertex) const { return ranks_[vertex] - 1; }
  uint32_t admit(uint32_t vertex);
  template <class T>
  void walkBack(const T* cells, IsTight tight);
  void search(uint32_t root);
  bool offer(uint32_t place, const Link& link);
  bool settleIfReady(uint32_t place);
  void settleComponent(std::span<const uint32_t> places);
  void markSettled(uint32_t place);

  const AmountGraph& graph_;
  // By vertex: one more than its place, or 0.
  Array<uint32_t> ranks_;
  // By place. Only the part that a row needs is ever touched.
  Array<uint32_t> vertices_;
  Array<uint32_t> firstLink_;
  Array<Label> labels_;
  // 0 before Tarjan's search finds the vertex, then one more than its index in `open_`, and kNoVertex once settled.
  Array<uint32_t> marks_;
  Array<Link> links_;
  uint32_t count_ = 0;
  std::vector<Frame> frames_;
  std::vector<uint32_t> open_;
  // The places that tight arcs lead to, each after its parent.
  std::vector<uint32_t> order_;
};

}  // namespace minplus::cpu
