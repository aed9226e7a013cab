#include "kernels/cpu/along/junctions.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace minplus::cpu {

Way WayRules::sum(const Way& first, const Way& second) const {
  if (first.length == kNoPath || second.length == kNoPath) return {};
  return {addLengths(first.length, second.length, floatLengths),
          fractional ? Amount{.real = first.amount.real + second.amount.real}
                     : Amount{.integer = first.amount.integer + second.amount.integer}};
}

bool WayRules::isNoLonger(Length a, Length b) const {
  return floatLengths ? std::bit_cast<double>(a) <= std::bit_cast<double>(b) * (1 + tolerance) : a <= b;
}

void WayRules::keepBetter(Way& kept, const Way& other) const {
  if (other.length == kNoPath) return;
  if (kept.length == kNoPath || !isNoLonger(kept.length, other.length)) {
    kept = other;
  } else if (isNoLonger(other.length, kept.length)) {
    const bool less = fractional ? other.amount.real < kept.amount.real : other.amount.integer < kept.amount.integer;
    kept = {std::min(kept.length, other.length), less ? other.amount : kept.amount};
  }
}

namespace {

// Past this many neighbours, a vertex leaves more arcs behind than its elimination saves.
constexpr size_t kMaxDegree = 12;
// Below this, elimination leaves few arcs that a detour beats.
constexpr size_t kPrunedFromDegree = 4;
// A vertex beside one with more neighbours than this stays, since their list is searched for each new arc.
constexpr size_t kMaxListLength = 64;

struct Neighbour {
  uint32_t vertex;
  Way out;
  Way in;
};

bool isUnjoined(const Neighbour& near) { return near.out.length == kNoPath && near.in.length == kNoPath; }

class Elimination {
 public:
  Elimination(const AmountGraph& graph, const WayRules& rules)
      : rules_(rules), lists_(graph.vertices()), detours_(graph.vertices()) {
    for (uint32_t head = 0; head < graph.vertices(); ++head) {
      lists_[head].reserve(graph.arcsOf(head).size());
      for (const auto& arc : graph.arcsOf(head)) lists_[head].push_back({arc.end, {}, {arc.length, arc.amount}});
    }
    for (uint32_t head = 0; head < graph.vertices(); ++head) {
      for (const auto& arc : graph.arcsOf(head)) {
        // Each list begins with its arcs in, in ascending order.
        std::vector<Neighbour>& list = lists_[arc.end];
        const auto incoming = std::span(list).first(graph.arcsOf(arc.end).size());
        const auto twin = std::ranges::lower_bound(incoming, head, {}, &Neighbour::vertex);
        const bool paired = twin != incoming.end() && twin->vertex == head;
        (paired ? *twin : list.emplace_back(Neighbour{head, {}, {}})).out = {arc.length, arc.amount};
      }
    }
  }

  // Returns whether the vertex is gone. Its own list then stays as it is.
  bool eliminate(uint32_t vertex, size_t maxDegree) {
    const std::vector<Neighbour>& around = lists_[vertex];
    const auto isCrowded = [this](const Neighbour& near) { return lists_[near.vertex].size() > kMaxListLength; };
    if (around.size() > maxDegree || std::ranges::any_of(around, isCrowded)) return false;
    for (const Neighbour& near : around) {
      std::vector<Neighbour>& list = lists_[near.vertex];
      *std::ranges::find(list, vertex, &Neighbour::vertex) = list.back();
      list.pop_back();
      for (const Neighbour& far : around) {
        if (&far != &near) join(list, {far.vertex, rules_.sum(near.in, far.out), rules_.sum(far.in, near.out)});
      }
    }
    return true;
  }

  // Drops the arcs from the vertex that a detour over one neighbour beats. No shortest path takes them.
  void prune(uint32_t vertex) {
    std::vector<Neighbour>& list = lists_[vertex];
    if (list.size() > kMaxListLength) return;
    for (const Neighbour& near : list) detours_[near.vertex] = kNoPath;
    for (const Neighbour& near : list) {
      if (near.out.length == kNoPath || lists_[near.vertex].size() > kMaxListLength) continue;
      for (const Neighbour& far : lists_[near.vertex]) {
        if (far.out.length == kNoPath) continue;
        const Length detour = addLengths(near.out.length, far.out.length, rules_.floatLengths);
        detours_[far.vertex] = std::min(detours_[far.vertex], detour);
      }
    }
    for (Neighbour& near : list) {
      const Length detour = detours_[near.vertex];
      if (near.out.length == kNoPath || detour == kNoPath || rules_.isNoLonger(near.out.length, detour)) continue;
      if (lists_[near.vertex].size() > kMaxListLength) continue;
      near.out = {};
      std::ranges::find(lists_[near.vertex], vertex, &Neighbour::vertex)->in = {};
      std::erase_if(lists_[near.vertex], isUnjoined);
    }
    std::erase_if(list, isUnjoined);
  }

  // For each vertex, the highest among itself and the eliminated vertices that it depends on. Each of `gone` comes
  // after those.
  std::vector<uint32_t> highestAbove(std::span<const uint32_t> gone) const {
    std::vector<uint32_t> highest(lists_.size());
    for (const uint32_t vertex : gone) {
      highest[vertex] = vertex;
      for (const Neighbour& near : lists_[vertex]) highest[vertex] = std::max(highest[vertex], highest[near.vertex]);
    }
    return highest;
  }

  // A list for each of the vertices, of its arcs in one direction.
  AmountGraph arcsOf(std::span<const uint32_t> vertices, Way Neighbour::*direction) const {
    AmountGraph made{rules_.fractional, rules_.floatLengths, {0}, {}, {}};
    size_t most = 0;
    for (const uint32_t vertex : vertices) most += lists_[vertex].size();
    made.arcs.reserve(most);
    for (const uint32_t vertex : vertices) {
      for (const Neighbour& near : lists_[vertex]) {
        const Way& way = near.*direction;
        if (way.length != kNoPath) made.arcs.push_back({near.vertex, way.length, way.amount});
      }
      made.offsets.push_back(made.arcs.size());
    }
    return made;
  }

 private:
  void join(std::vector<Neighbour>& list, const Neighbour& added) const {
    if (isUnjoined(added)) return;
    const auto known = std::ranges::find(list, added.vertex, &Neighbour::vertex);
    if (known == list.end()) return list.push_back(added);
    rules_.keepBetter(known->out, added.out);
    rules_.keepBetter(known->in, added.in);
  }

  const WayRules rules_;
  // Two vertices are in each other's lists if an arc joins them in either direction.
  std::vector<std::vector<Neighbour>> lists_;
  // Only those of the neighbours of the vertex that is being pruned mean anything.
  std::vector<Length> detours_;
};

bool sumsFit(const AmountGraph& graph) {
  double magnitude = 0;
  for (const AmountGraph::Arc& arc : graph.arcs) {
    magnitude += std::abs(graph.fractional ? arc.amount.real : static_cast<double>(arc.amount.integer));
  }
  return magnitude < (graph.fractional ? 0x1p1020 : 0x1p60);
}

}  // namespace

std::optional<Junctions> junctionsOf(const AmountGraph& graph, std::span<const uint32_t> kept, double tolerance) {
  if (!sumsFit(graph)) return std::nullopt;
  const WayRules rules{graph.fractional, graph.floatLengths, tolerance};
  std::vector<bool> isKept(graph.vertices());
  for (const uint32_t vertex : kept) isKept[vertex] = true;
  std::vector<uint32_t> vertexAt(graph.vertices());
  std::iota(vertexAt.begin(), vertexAt.end(), 0);
  std::vector<uint32_t> gone;
  Elimination elimination(graph, rules);
  for (size_t degree = 1; degree <= kMaxDegree; ++degree) {
    const size_t before = gone.size();
    const auto eliminate = [&](uint32_t vertex) {
      if (isKept[vertex] || !elimination.eliminate(vertex, degree)) return false;
      gone.push_back(vertex);
      return true;
    };
    // The first pass lowers the degrees of some vertices that it has passed.
    for (int pass = 0; pass < 2; ++pass) std::erase_if(vertexAt, eliminate);
    // Pruning passes over all that is left, which pays only while a good share goes.
    if (degree < kPrunedFromDegree || (gone.size() - before) * 32 < vertexAt.size()) continue;
    for (const uint32_t vertex : vertexAt) elimination.prune(vertex);
  }
  // In this order the way down passes through memory once, and not once for each degree.
  std::ranges::reverse(gone);
  const std::vector<uint32_t> highest = elimination.highestAbove(gone);
  std::ranges::stable_sort(gone, {}, [&](uint32_t vertex) { return highest[vertex]; });

  const auto count = static_cast<uint32_t>(vertexAt.size());
  AmountGraph across = elimination.arcsOf(vertexAt, &Neighbour::in);
  across.offsets.push_back(across.arcs.size());
  if (!graph.potentials.empty()) {
    for (const uint32_t vertex : vertexAt) across.potentials.push_back(graph.potentials[vertex]);
  }
  vertexAt.insert(vertexAt.end(), gone.begin(), gone.end());
  std::vector<uint32_t> positionOf(vertexAt.size());
  for (uint32_t position = 0; position < vertexAt.size(); ++position) positionOf[vertexAt[position]] = position;
  for (AmountGraph::Arc& arc : across.arcs) arc.end = positionOf[arc.end];
  return Junctions{rules,
                   count,
                   std::move(vertexAt),
                   std::move(positionOf),
                   std::move(across),
                   elimination.arcsOf(gone, &Neighbour::out),
                   elimination.arcsOf(gone, &Neighbour::in)};
}

}  // namespace minplus::cpu
