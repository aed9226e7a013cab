// The nearest targets of every vertex, by one search from all the targets over the reversed arcs.
//
// Each vertex holds labels for the K nearest targets that have reached it, and passes on only those. That loses
// nothing: if K targets come before another at some vertex, they do so at every vertex whose path leads through it.
// Labels leave the queue in the order of the result, by distance and then by target, so each is final when it leaves,
// through arcs of weight zero too. With K = 1 this is the Voronoi diagram of the graph.
//
// It costs K searches of the graph, with a scan of up to K labels for each arc, however many sources and targets there
// are. It runs once, on one thread, when the first batch comes, and every batch reads its rows from the labels.
// It finds no paths. The setting "labels" is K, and without that setting the kernel is Dijkstra's.
#include <mutex>
#include <optional>

#include "kernels/cpu/batches/arc_lists.hpp"
#include "kernels/cpu/batches/dijkstra.hpp"
#include "kernels/cpu/traversals/bucket_wheel.hpp"
#include "kernels/interruption.hpp"
#include "kernels/nearest.hpp"

namespace minplus::cpu {
namespace {

// The key is the length of the path to the target plus the target's offset, which may take all 64 bits.
struct Label {
  Length key;
  uint32_t target;
  uint32_t vertex;
};

// Gives labels in ascending order of key and then of target. No label may come before the last that it gave.
class LabelQueue {
 public:
  void push(const Label& label) {
    // Over an arc of weight zero a label keeps its key and its target, so it is still the first.
    if (!level_.empty() && label.key == key_) return level_.push_back(label);
    wheel_.push(label, label.key, key_);
  }

  std::optional<Label> pop() {
    while (level_.empty()) {
      const unsigned slot = wheel_.firstSlot();
      if (slot == kNoSlot) return std::nullopt;
      wheel_.take(slot, bundles_);
      for (const Bundle<Label>* bundle : bundles_) {
        level_.insert(level_.end(), bundle->entries().begin(), bundle->entries().end());
      }
      wheel_.recycle(bundles_);
      key_ = std::ranges::min(level_, {}, &Label::key).key;
      if (slot >= kSingleBucketSlots) {
        for (const Label& label : level_) wheel_.push(label, label.key, key_);
        level_.clear();
      }
      std::ranges::sort(level_, std::greater(), &Label::target);
    }
    const Label label = level_.back();
    level_.pop_back();
    return label;
  }

 private:
  BucketWheel<Label> wheel_;
  std::vector<Bundle<Label>*> bundles_;
  // The labels of the current key, with the first of them at the back.
  std::vector<Label> level_;
  Length key_ = 0;
};

class Labels {
 public:
  Labels(const Graph& graph, const NearestTargets& nearest, Length limit)
      : room_(nearest.count()),
        fractional_(graph.fractional()),
        counts_(graph.vertices()),
        targets_(size_t{graph.vertices()} * room_),
        keys_(targets_.size()) {
    const Graph& reversed = graph.reversed();
    std::visit([&](const auto& weights) { search(reversed, weights, nearest, limit); }, reversed.weights);
  }

  // Nearest first.
  std::span<const uint32_t> targetsOf(uint32_t vertex) const { return {&targets_[firstOf(vertex)], counts_[vertex]}; }
  Length keyAt(uint32_t vertex, size_t place) const { return keys_[firstOf(vertex) + place]; }

 private:
  size_t firstOf(uint32_t vertex) const { return size_t{vertex} * room_; }

  // The count of the vertex's labels, if it has none for the target.
  size_t placeOf(const Label& label) const {
    const std::span<const uint32_t> held = targetsOf(label.vertex);
    return std::find(held.begin(), held.end(), label.target) - held.begin();
  }

  bool precedes(const Label& label, size_t slot) const {
    const auto [low, high] = std::minmax(label.key, keys_[slot]);
    const bool tied =
        fractional_ ? std::bit_cast<double>(high) * (1 - kTieTolerance) <= std::bit_cast<double>(low) : low == high;
    return tied ? label.target < targets_[slot] : label.key < keys_[slot];
  }

  // Returns whether the vertex takes the label. It replaces one of the same target, or else the last if all are in use.
  bool offer(const Label& label) {
    const size_t first = firstOf(label.vertex);
    uint32_t& count = counts_[label.vertex];
    if (count == room_ && !precedes(label, first + count - 1)) return false;
    size_t slot = first + placeOf(label);
    if (slot < first + count) {
      if (keys_[slot] <= label.key) return false;
    } else if (count == room_) {
      --slot;
    } else {
      ++count;
    }
    for (; slot > first && precedes(label, slot - 1); --slot) {
      keys_[slot] = keys_[slot - 1];
      targets_[slot] = targets_[slot - 1];
    }
    keys_[slot] = label.key;
    targets_[slot] = label.target;
    return true;
  }

  template <class W>
  void search(const Graph& reversed, const W& weights, const NearestTargets& nearest, Length limit) {
    constexpr bool kFractional = std::is_same_v<W, Array<double>>;
    LabelQueue queue;
    const auto push = [&](const Label& label) {
      if (offer(label)) queue.push(label);
    };
    for (uint32_t vertex = 0; vertex < reversed.vertices(); ++vertex) {
      if (nearest.holds(vertex)) push({nearest.exactOffset(vertex), vertex, vertex});
    }
    for (uint64_t step = 1; const std::optional<Label> next = queue.pop(); ++step) {
      if (step % 4096 == 0) throwIfInterrupted();
      const Label& label = *next;
      const size_t place = placeOf(label);
      if (place == counts_[label.vertex] || keyAt(label.vertex, place) != label.key) continue;
      const Length offset = nearest.exactOffset(label.target);
      for (uint32_t arc = reversed.offsets[label.vertex], end = reversed.offsets[label.vertex + 1]; arc < end; ++arc) {
        const Length through = addLengths(label.key - offset, toLength(weights[arc]), kFractional);
        if (through <= limit) push({through + offset, label.target, reversed.targets[arc]});
      }
    }
  }

  const uint32_t room_;
  const bool fractional_;
  const Array<uint32_t> counts_;
  const Array<uint32_t> targets_;
  const Array<Length> keys_;
};

class Backward final : public BatchSolver {
 public:
  Backward(GraphPtr graph, const BatchOptions& options)
      : graph_(std::move(graph)), limit_(lengthLimit(options.cell, options.radius, graph_->fractional())) {}

  void solve(std::span<const uint32_t> sources, RowSink& sink) override {
    const NearestTargets* nearest = sink.nearest();
    require(nearest != nullptr && nearest->hasExactOffsets() && !sink.keepsPaths(),
            "a backward search needs a sink of nearest targets, without paths and without float potentials");
    const Labels& labels = labelsFor(*nearest);
    withCell(sink.cell(), [&]<class T>(T) {
      std::vector<uint32_t> reached;
      std::vector<T> cells;
      for (const uint32_t source : sources) {
        reached.assign(1, source);
        cells.assign(1, 0);
        const std::span<const uint32_t> targets = labels.targetsOf(source);
        for (size_t place = 0; place < targets.size(); ++place) {
          if (targets[place] == source) continue;
          const Length length = labels.keyAt(source, place) - nearest->exactOffset(targets[place]);
          reached.push_back(targets[place]);
          cells.push_back(lengthToCell<T>(length, graph_->fractional()));
        }
        sink.putReached(source, reached, cells.data());
      }
    });
  }

 private:
  const Labels& labelsFor(const NearestTargets& nearest) {
    const std::lock_guard lock(mutex_);
    throwIfInterrupted();
    return labels_ ? *labels_ : labels_.emplace(*graph_, nearest, limit_);
  }

  const GraphPtr graph_;
  const Length limit_;
  std::mutex mutex_;
  std::optional<Labels> labels_;
};

uint64_t labelsOf(const BatchOptions& options) { return toCell<uint32_t>(options.setting("labels", 0)); }

// The queue is given room for every label, which it nears only if most vertices are targets or are few hops from one.
Footprint footprint(const JobShape& shape) {
  const uint64_t labels = std::min(labelsOf(shape.options), shape.vertices);
  if (labels == 0) return dijkstraFootprint(shape);
  const uint64_t perLabel = sizeof(uint32_t) + sizeof(Length) + sizeof(Label);
  return {shape.reversedBytes() + shape.vertices * (sizeof(uint32_t) + labels * perLabel)};
}

std::shared_ptr<BatchSolver> make(const GraphPtr& graph, const BatchOptions& options, Pool& pool, Isa isa) {
  if (labelsOf(options) == 0) return makeDijkstra(graph, options, pool, isa);
  return std::make_shared<Backward>(summable(graph, options.cell), options);
}

const RegisterKernel kBackward({"backward", Problem::sssp, {"labels"}, footprint, make});

}  // namespace
}  // namespace minplus::cpu
