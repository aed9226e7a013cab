#include "kernels/cpu/batches/bit_search.hpp"

#include <algorithm>
#include <bit>
#include <numeric>

namespace minplus::cpu {
namespace {

// How many arcs can be pulled in the time that one is pushed.
constexpr uint64_t kPushCost = 4;

void setBit(SourceBits& bits, size_t index) { bits.words[index / 64] |= uint64_t{1} << index % 64; }

Neighbours neighboursIn(const Graph& graph) { return {graph.offsets.data(), graph.targets.data()}; }

}  // namespace

HubsFirst::HubsFirst(const Graph& graph) : positionOf(graph.vertices()) {
  const uint32_t vertices = graph.vertices();
  std::vector<uint32_t> degrees(vertices);
  for (const uint32_t target : graph.targets) ++degrees[target];
  const uint32_t max = *std::max_element(degrees.begin(), degrees.end());
  std::vector<uint32_t> starts(size_t{max} + 2);
  for (const uint32_t degree : degrees) ++starts[max - degree + 1];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  const Array<uint32_t> offsets(size_t{vertices} + 1);
  for (uint32_t v = 0; v < vertices; ++v) {
    positionOf[v] = starts[max - degrees[v]]++;
    offsets[positionOf[v] + 1] = graph.degree(v);
  }
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  const Array<uint32_t> targets(graph.arcs());
  for (uint32_t v = 0; v < vertices; ++v) {
    std::transform(graph.targets.data() + graph.offsets[v], graph.targets.data() + graph.offsets[v + 1],
                   targets.data() + offsets[positionOf[v]], [&](uint32_t target) { return positionOf[target]; });
  }
  // Marked directed even if it is not, since turning it round is what sorts the lists that are pulled.
  arcs = std::make_unique<Graph>(offsets, targets, UnitWeights{}, true);
  arcs->reversed();
}

BitColumns::BitColumns(const HubsFirst& graph, std::span<const uint32_t> list) : positions(graph.positionOf) {
  if (!list.empty()) {
    positions = Array<uint32_t>(list.size());
    std::transform(list.begin(), list.end(), positions.begin(),
                   [&](uint32_t vertex) { return graph.positionOf[vertex]; });
    isColumn = Array<uint8_t>(graph.positionOf.size());
    for (const uint32_t position : positions) isColumn[position] = 1;
  }
  ascending = Array<uint32_t>(positions.size());
  for (uint32_t position = 0, count = 0; count < ascending.size(); ++position) {
    if (holds(position)) ascending[count++] = position;
  }
}

uint64_t BitSearch::bytesFor(uint64_t vertices, uint64_t keptLevels) {
  return vertices * (sizeof(SourceBits) * (3 + std::bit_width(keptLevels)) + 8);
}

BitSearch::BitSearch(const HubsFirst& graph, const BitOps& ops)
    : graph_(graph),
      ops_(ops),
      seen_(graph.positionOf.size()),
      frontier_(seen_.size()),
      next_(seen_.size()),
      active_(seen_.size() + 1),
      nextActive_(seen_.size() + 1) {}

std::span<const Array<SourceBits>> BitSearch::levelPlanes() const {
  return std::span(planes_).first(std::bit_width(depth_));
}

size_t BitSearch::advance(size_t activeCount, const SourceBits& live) {
  const Graph& arcs = *graph_.arcs;
  const uint64_t pullCost = uint64_t{arcs.arcs()} + arcs.vertices();
  uint64_t pushCost = 0;
  for (size_t index = 0; index < activeCount && pushCost <= pullCost; ++index) {
    pushCost += kPushCost * (arcs.degree(active_[index]) + 2);
  }
  const BitLevel level{seen_.data(), frontier_.data(), next_.data(), active_.data(), activeCount, nextActive_.data()};
  return pushCost <= pullCost ? ops_.push(level, neighboursIn(arcs))
                              : ops_.pull(level, neighboursIn(arcs.reversed()), arcs.vertices(), live);
}

// Returns how many of the active positions are columns.
size_t BitSearch::putColumnsFirst(size_t activeCount, const BitColumns& columns) {
  if (columns.isColumn.empty()) return activeCount;
  uint32_t* active = active_.data();
  uint32_t* others = nextActive_.data();
  const uint8_t* isColumn = columns.isColumn.data();
  size_t count = 0;
  for (size_t index = 0; index < activeCount; ++index) {
    const uint32_t position = active[index];
    others[index - count] = active[count] = position;
    count += isColumn[position];
  }
  std::copy_n(others, activeCount - count, active + count);
  return count;
}

// Returns the sources that found one of the positions.
SourceBits BitSearch::countLevel(std::span<const uint32_t> positions) {
  BitCounts counts;
  ops_.count(frontier_.data(), positions.data(), positions.size(), counts);
  SourceBits live{};
  for (size_t plane = 0; positions.size() >> plane != 0; ++plane) {
    for (size_t word = 0; word < kBitSources / 64; ++word) {
      live.words[word] |= counts.planes[plane].words[word];
      for (uint64_t bits = counts.planes[plane].words[word]; bits != 0; bits &= bits - 1) {
        RowTotals& totals = totals_[word * 64 + std::countr_zero(bits)];
        totals.reached += uint64_t{1} << plane;
        totals.sum += uint64_t{depth_} << plane;
        totals.max = depth_;
      }
    }
  }
  return live;
}

void BitSearch::keepLevel(size_t activeCount) {
  if (std::has_single_bit(depth_)) {
    const size_t plane = std::countr_zero(depth_);
    if (plane == planes_.size()) planes_.emplace_back(seen_.size());
    std::fill(planes_[plane].begin(), planes_[plane].end(), SourceBits{});
  }
  for (uint32_t ones = depth_; ones != 0; ones &= ones - 1) {
    SourceBits* plane = planes_[std::countr_zero(ones)].data();
    for (const uint32_t position : active_.span().first(activeCount)) {
      const SourceBits found = frontier_[position];
      for (size_t word = 0; word < kBitSources / 64; ++word) plane[position].words[word] |= found.words[word];
    }
  }
}

void BitSearch::run(std::span<const uint32_t> sources, const BitColumns& columns, uint32_t maxHops, bool keepLevels,
                    const std::function<void()>& afterLevel) {
  std::fill(seen_.begin(), seen_.end(), SourceBits{});
  totals_.assign(sources.size(), {});
  SourceBits live{};
  for (size_t index = 0; index < sources.size(); ++index) {
    const uint32_t position = active_[index] = graph_.positionOf[sources[index]];
    for (SourceBits* bits : {&seen_[position], &frontier_[position], &live}) setBit(*bits, index);
  }
  depth_ = 0;
  bool anyLive = true;
  for (size_t activeCount = sources.size();;) {
    const size_t found = depth_ < maxHops && anyLive ? advance(activeCount, live) : 0;
    for (size_t index = 0; index < activeCount; ++index) frontier_[active_[index]] = {};
    if (found == 0) return;
    std::swap(frontier_, next_);
    std::swap(active_, nextActive_);
    activeCount = found;
    ++depth_;
    const size_t counted = putColumnsFirst(activeCount, columns);
    live = countLevel(active_.span().first(counted));
    if (keepLevels) keepLevel(counted);
    if (afterLevel) afterLevel();
    if (columns.isColumn.empty()) continue;
    // A source goes on while it has a frontier, and a column yet to find.
    const SourceBits passing = ops_.unite(frontier_.data(), active_.data() + counted, activeCount - counted);
    anyLive = false;
    for (size_t index = 0; index < sources.size(); ++index) {
      const size_t others = columns.positions.size() - size_t{columns.holds(graph_.positionOf[sources[index]])};
      const uint64_t bit = uint64_t{1} << index % 64;
      uint64_t& word = live.words[index / 64];
      word = totals_[index].reached < others ? word | (passing.words[index / 64] & bit) : word & ~bit;
      anyLive |= (word & bit) != 0;
    }
  }
}

}  // namespace minplus::cpu
