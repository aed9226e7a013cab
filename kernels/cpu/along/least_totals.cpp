#include "kernels/cpu/along/least_totals.hpp"

#include <algorithm>
#include <cmath>
#include <queue>
#include <tuple>

namespace minplus::cpu {
namespace {

constexpr uint32_t kSettled = kNoVertex;
// How many vertices ahead of the walk its memory is fetched.
constexpr uint32_t kLookAhead = 8;

[[noreturn]] void refuseOverflow(const std::string& how) {
  throw Error(Fault::input, "a total of --along " + how + ". Scale the amounts down.");
}

}  // namespace

LeastTotals::LeastTotals(const AmountGraph& graph)
    : graph_(graph),
      ranks_(graph.vertices()),
      vertices_(graph.vertices()),
      firstLink_(graph.offsets.size()),
      labels_(graph.vertices()),
      marks_(graph.vertices()),
      links_(graph.arcs.size()) {}

inline uint32_t LeastTotals::admit(uint32_t vertex) {
  if (ranks_[vertex] == 0) {
    vertices_[count_] = vertex;
    ranks_[vertex] = ++count_;
  }
  return placeOf(vertex);
}

// The walk is breadth first, so that the cache misses of different targets' paths overlap.
template <class T>
void LeastTotals::walkBack(const T* cells, IsTight tight) {
  const uint32_t* offsets = graph_.offsets.data();
  const AmountGraph::Arc* arcs = graph_.arcs.data();
  const uint32_t* vertices = vertices_.data();
  Link* links = links_.data();
  uint32_t linkCount = 0;
  for (uint32_t place = 1; place < count_; ++place) {
    if (place + 2 * kLookAhead < count_) {
      __builtin_prefetch(offsets + vertices[place + 2 * kLookAhead]);
      const uint32_t soon = vertices[place + kLookAhead];
      __builtin_prefetch(arcs + offsets[soon]);
      __builtin_prefetch(arcs + offsets[soon + 1]);
      __builtin_prefetch(cells + soon);
      __builtin_prefetch(&ranks_[soon]);
    }
    const uint32_t head = vertices[place];
    const T cell = cells[head];
    const uint32_t first = linkCount;
    for (const AmountGraph::Arc *arc = arcs + offsets[head], *end = arcs + offsets[head + 1]; arc != end; ++arc) {
      // No branch could predict which arc is tight, so each is written, and only a tight one stays.
      links[linkCount] = {arc->end, arc->amount};
      linkCount += tight(cells[arc->end], arc->length, cell) ? 1 : 0;
    }
    for (uint32_t link = first; link < linkCount; ++link) links[link].from = admit(links[link].from);
    firstLink_[place + 1] = linkCount;
  }
}

void LeastTotals::collect(const CellRow& row, std::span<const uint32_t> targets) {
  for (const uint32_t vertex : vertices()) ranks_[vertex] = 0;
  count_ = 0;
  admit(row.source);
  for (const uint32_t target : targets) admit(target);
  withCell(row.cell, [&]<class T>(T) { walkBack(static_cast<const T*>(row.cells), {1 + row.tolerance}); });
}

void LeastTotals::keepArcs(const std::function<bool(uint32_t tail, uint32_t head)>& keep) {
  uint32_t kept = 0;
  uint32_t link = 0;
  for (uint32_t place = 1; place < count_; ++place) {
    for (; link < firstLink_[place + 1]; ++link) {
      if (keep(vertices_[links_[link].from], vertices_[place])) links_[kept++] = links_[link];
    }
    firstLink_[place + 1] = kept;
  }
}

// Takes the path through the link if it is better than the label's. The link must come from a settled vertex.
inline bool LeastTotals::offer(uint32_t place, const Link& link) {
  const Label& from = labels_[link.from];
  if (from.hops == kNoVertex) return false;
  Label through{{}, from.hops + 1, link.from};
  if (graph_.fractional) {
    through.total.real = from.total.real + link.amount.real;
    if (std::isinf(through.total.real)) refuseOverflow("overflows float64");
  } else if (__builtin_add_overflow(from.total.integer, link.amount.integer, &through.total.integer) ||
             through.total.integer == INT64_MAX) {
    refuseOverflow("passes 63 bits, the most that is exact");
  }
  Label& label = labels_[place];
  const auto isBetter = [&](auto total, auto best) {
    if (total != best) return total < best;
    return std::pair(through.hops, vertices_[through.parent]) < std::pair(label.hops, vertices_[label.parent]);
  };
  if (label.hops != kNoVertex && !(graph_.fractional ? isBetter(through.total.real, label.total.real)
                                                     : isBetter(through.total.integer, label.total.integer))) {
    return false;
  }
  label = through;
  return true;
}

inline void LeastTotals::markSettled(uint32_t place) {
  marks_[place] = kSettled;
  if (labels_[place].hops != kNoVertex) order_.push_back(place);
}

// Settles the vertex if all its links come from settled ones.
inline bool LeastTotals::settleIfReady(uint32_t place) {
  for (uint32_t link = firstLink_[place]; link < firstLink_[place + 1]; ++link) {
    if (marks_[links_[link].from] != kSettled) return false;
    offer(place, links_[link]);
  }
  markSettled(place);
  return true;
}

void LeastTotals::settleComponent(std::span<const uint32_t> places) {
  // The links within the component, as a list for each vertex that they leave.
  struct Inner {
    uint32_t to;
    uint32_t link;
    uint32_t next;
  };
  std::vector<Inner> inner;
  std::vector<uint32_t> lists(places.size(), kNoVertex);
  const uint32_t firstMark = marks_[places.front()];

  // Less its potential, a total never falls along an arc of weight zero.
  using Waiting = std::tuple<long double, uint32_t, uint32_t>;
  std::priority_queue<Waiting, std::vector<Waiting>, std::greater<>> queue;
  const auto enqueue = [&](uint32_t place) {
    const Label& label = labels_[place];
    const long double total = graph_.fractional ? static_cast<long double>(label.total.real) : label.total.integer;
    const long double potential = graph_.potentials.empty() ? 0 : graph_.potentials[vertices_[place]];
    queue.emplace(total - potential, label.hops, place);
  };

  for (const uint32_t place : places) {
    for (uint32_t link = firstLink_[place]; link < firstLink_[place + 1]; ++link) {
      const uint32_t mark = marks_[links_[link].from];
      if (mark == kSettled) {
        offer(place, links_[link]);
      } else {
        inner.push_back({place, link, lists[mark - firstMark]});
        lists[mark - firstMark] = inner.size() - 1;
      }
    }
    if (labels_[place].hops != kNoVertex) enqueue(place);
  }
  while (!queue.empty()) {
    const uint32_t place = std::get<2>(queue.top());
    queue.pop();
    if (marks_[place] == kSettled) continue;
    const uint32_t list = lists[marks_[place] - firstMark];
    markSettled(place);
    for (uint32_t at = list; at != kNoVertex; at = inner[at].next) {
      if (marks_[inner[at].to] != kSettled && offer(inner[at].to, links_[inner[at].link])) enqueue(inner[at].to);
    }
  }
  for (const uint32_t place : places) marks_[place] = kSettled;
}

// Tarjan's search against the arcs, which finishes a component only after all those that lead to it.
void LeastTotals::search(uint32_t root) {
  const auto enter = [this](uint32_t place) {
    if (settleIfReady(place)) return;
    open_.push_back(place);
    marks_[place] = open_.size();
    frames_.push_back({place, firstLink_[place], marks_[place]});
  };
  for (enter(root); !frames_.empty();) {
    Frame& top = frames_.back();
    if (top.nextLink < firstLink_[top.place + 1]) {
      const uint32_t from = links_[top.nextLink++].from;
      if (marks_[from] == 0) {
        enter(from);
      } else {
        top.lowestMark = std::min(top.lowestMark, marks_[from]);
      }
      continue;
    }
    const Frame done = top;
    frames_.pop_back();
    if (done.lowestMark < marks_[done.place]) {
      frames_.back().lowestMark = std::min(frames_.back().lowestMark, done.lowestMark);
      continue;
    }
    const size_t first = done.lowestMark - 1;
    if (!settleIfReady(done.place)) settleComponent(std::span(open_).subspan(first));
    open_.resize(first);
  }
}

void LeastTotals::settle(std::span<const Seed> seeds) {
  std::fill_n(marks_.data(), count_, 0);
  std::fill_n(labels_.data(), count_, Label{{}, kNoVertex, kNoVertex});
  order_.clear();
  labels_[0].hops = 0;
  markSettled(0);
  for (const Seed& seed : seeds) {
    if (ranks_[seed.vertex] > 1) labels_[placeOf(seed.vertex)] = {seed.total, 1, 0};
  }
  // The walk found a vertex's parent after the vertex itself, unless another path had led there first.
  for (uint32_t place = count_; --place > 0;) {
    if (marks_[place] == 0) search(place);
  }
}

void LeastTotals::growTree(PathTree& tree) const {
  tree.clear(graph_.vertices());
  for (const uint32_t place : order_) {
    tree.append({vertices_[place], place == 0 ? kNoVertex : tree.placeOf(vertices_[labels_[place].parent]), 0});
  }
}

}  // namespace minplus::cpu
