// The part of a sink that keeps predecessors, or the paths of pairs.
#include "kernels/cpu/row_fold.hpp"
#include "native/results/chunk_bytes.hpp"
#include "native/results/chunk_sink.hpp"

namespace minplus::results {
namespace {

[[noreturn]] void refuseRow() { throw Error(Fault::device, "a kernel gave a distance that no path of the graph has"); }

// The two forms of a tree of paths. Each numbers its vertices by places, and the source's parent is kNoVertex.
struct WalkedTree {
  size_t places() const { return tree.nodes().size(); }
  uint32_t placeOf(uint32_t vertex) const { return tree.placeOf(vertex); }
  uint32_t parentOf(uint32_t place) const { return tree.nodes()[place].parent; }
  uint32_t vertexAt(uint32_t place) const { return tree.nodes()[place].vertex; }

  const cpu::PathTree& tree;
};

struct GivenTree {
  size_t places() const { return parents.size(); }
  static uint32_t placeOf(uint32_t vertex) { return vertex; }
  uint32_t parentOf(uint32_t place) const { return parents[place]; }
  static uint32_t vertexAt(uint32_t place) { return place; }

  std::span<const uint32_t> parents;
};

template <class Tree>
uint32_t placeInTree(const Tree& tree, uint32_t vertex) {
  const uint32_t place = tree.placeOf(vertex);
  if (place == kNoVertex) refuseRow();
  return place;
}

}  // namespace

// `hasTree` says that the scratch's tree already holds the row's paths.
void ChunkSink::putPredecessors(const Delivery& delivery, Scratch& scratch, bool hasTree) {
  const auto putEnds = [&](const auto& tree) {
    context_->pairIndex ? putPaths(delivery, tree, scratch) : putBranches(delivery, tree, scratch);
  };
  const bool someEnds = context_->pairIndex || context_->dropsCells();
  if (delivery.parents != nullptr && !hasTree) {
    someEnds ? putEnds(GivenTree{{delivery.parents, vertices()}}) : putParents(delivery);
    return;
  }
  if (!hasTree) scratch.tree.grow(*context_->graph, delivery.source, cell(), delivery.reached, delivery.cells);
  someEnds ? putEnds(WalkedTree{scratch.tree}) : putTree(delivery, scratch.tree);
}

void ChunkSink::putTree(const Delivery& delivery, const cpu::PathTree& tree) {
  const auto nodes = tree.nodes();
  if (nodes.size() <= totals_[delivery.row].reached) refuseRow();
  withStored(context_->predecessorType, [&]<class T>(T none) {
    T* row = reinterpret_cast<T*>(predecessors_->denseRow(delivery.row));
    std::fill_n(row, vertices(), none);
    for (const auto& node : nodes.subspan(1)) row[node.vertex] = static_cast<T>(nodes[node.parent].vertex);
  });
}

// Keeps the given parents of every vertex, or of those on the path to a column. The block must be dense.
void ChunkSink::putParents(const Delivery& delivery) {
  const uint32_t* parents = delivery.parents;
  withStored(context_->predecessorType, [&]<class T>(T none) {
    if constexpr (std::is_integral_v<T>) {
      T* row = reinterpret_cast<T*>(predecessors_->denseRow(delivery.row));
      if (context_->columns.whole()) {
        MINPLUS_PICK(context_->isa, resizeIntegers)
        (Cell::uint32, parents, vertices(), kMaxVertices, sizeof(T), none, row);
        return;
      }
      std::fill_n(row, vertices(), none);
      for (uint32_t vertex : context_->columns.listIn(options_.targets)) {
        for (; parents[vertex] != kNoVertex && row[vertex] == none; vertex = parents[vertex]) {
          row[vertex] = static_cast<T>(parents[vertex]);
        }
      }
    }
  });
}

// Keeps the predecessors on the path to each entry. With negative weights, that path can pass vertices beyond the
// cutoff.
template <class Tree>
void ChunkSink::putBranches(const Delivery& delivery, const Tree& tree, Scratch& scratch) {
  scratch.kept.assign(tree.places(), false);
  for (const Entry& entry : scratch.entries) {
    for (uint32_t place = placeInTree(tree, entry.target); place != kNoVertex && !scratch.kept[place];
         place = tree.parentOf(place)) {
      scratch.kept[place] = true;
    }
  }

  scratch.entries.clear();
  for (uint32_t place = 0; place < tree.places(); ++place) {
    if (!scratch.kept[place] || tree.parentOf(place) == kNoVertex) continue;
    scratch.entries.emplace_back(context_->original(tree.vertexAt(place)),
                                 context_->original(tree.vertexAt(tree.parentOf(place))), int64_t{0});
  }
  storeEntries(*predecessors_, delivery.row, scratch, [&](void* values) {
    withStored(context_->predecessorType, [&]<class T>(T) {
      std::transform(scratch.entries.begin(), scratch.entries.end(), static_cast<T*>(values),
                     [](const Entry& entry) { return static_cast<T>(entry.target); });
    });
  });
}

template <class Tree>
void ChunkSink::putPaths(const Delivery& delivery, const Tree& tree, const Scratch& scratch) {
  std::vector<uint32_t>& paths = pairRows_[delivery.row].paths;
  for (const Entry& entry : scratch.entries) {
    paths.insert(paths.end(), {entry.column, 0});
    const ptrdiff_t first = std::ssize(paths);
    for (uint32_t place = placeInTree(tree, entry.target); place != kNoVertex; place = tree.parentOf(place)) {
      paths.push_back(context_->original(tree.vertexAt(place)));
    }
    std::reverse(paths.begin() + first, paths.end());
    paths[first - 1] = paths.size() - first;
  }
}

}  // namespace minplus::results
