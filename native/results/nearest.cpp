#include "native/results/nearest.hpp"

#include <cmath>

#include "kernels/cpu/batches/arc_lists.hpp"
#include "kernels/cpu/batches/dijkstra.hpp"
#include "native/results/sink_context.hpp"

namespace minplus::results {
namespace {

// Moves the first `count` entries, by `distanceOf` and then by target, to the front, with the last of them in its
// place.
template <class DistanceOf>
void partition(std::span<Entry> entries, uint32_t count, DistanceOf distanceOf) {
  std::nth_element(entries.begin(), entries.begin() + (count - 1), entries.end(), [&](const Entry& a, const Entry& b) {
    return std::pair(distanceOf(a), a.target) < std::pair(distanceOf(b), b.target);
  });
}

void select(const SinkContext& context, uint32_t source, std::vector<Entry>& entries) {
  const auto [count, own] = context.nearest.value_or(Nearest{});
  const auto isSource = [source](const Entry& entry) { return entry.target == source; };
  const auto first = own ? entries.begin() : std::partition(entries.begin(), entries.end(), isSource);
  const std::span<Entry> competing(first, entries.end());
  if (competing.size() <= count) return;
  if (!isFloat(context.cell)) {
    partition(competing, count, [](const Entry& entry) { return entry.integer; });
  } else {
    partition(competing, count, [](const Entry& entry) { return entry.real; });
    const double last = competing[count - 1].real;
    const double margin = context.graph->fractional() ? kTieTolerance * std::abs(last) : 0;
    partition(competing, count,
              [=](const Entry& entry) { return std::abs(entry.real - last) <= margin ? last : entry.real; });
  }
  entries.erase(first + count, entries.end());
}

// The source's nearest targets in ascending order, by a search of the sink's own.
std::vector<uint32_t> searchNearest(const SinkContext& context, const NearestTargets& nearest, uint32_t source,
                                    Scratch& scratch) {
  if (!scratch.search) {
    scratch.searched = cpu::summable(context.graph, context.cell);
    scratch.search = std::make_shared<cpu::DijkstraSearch>(*scratch.searched);
  }
  cpu::DijkstraSearch& search = *scratch.search;
  const bool fractional = scratch.searched->fractional();
  search.runToNearest(source, lengthLimit(context.cell, unreachable<double>, fractional), nearest, context.cell);

  scratch.entries.clear();
  const uint32_t own = context.isSplit(source) ? source + 1 : source;
  withCell(context.cell, [&]<class T>(T) {
    using Value = std::conditional_t<std::is_floating_point_v<T>, double, int64_t>;
    if (nearest.holds(own)) scratch.entries.emplace_back(0, source, Value{0});
    for (const uint32_t vertex : search.settled()) {
      if (vertex == own || !nearest.holds(vertex)) continue;
      scratch.entries.emplace_back(0, vertex, static_cast<Value>(lengthToCell<T>(search.distance(vertex), fractional)));
    }
  });
  context.restore(source, scratch, false);
  select(context, source, scratch.entries);

  std::vector<uint32_t> targets;
  targets.reserve(scratch.entries.size());
  for (const Entry& entry : scratch.entries) targets.push_back(entry.target);
  std::sort(targets.begin(), targets.end());
  return targets;
}

}  // namespace

// A search wants one target more if it may find the source's own cell, where that does not compete, or the cycle from a
// split source to its own arrival.
std::optional<NearestTargets> nearestTargetsOf(const SinkContextOptions& options) {
  if (!options.nearest) return std::nullopt;
  require(!options.pairs && options.cell != Cell::bit, "the nearest targets need distances, and exclude pairs");
  const uint64_t wanted = uint64_t{options.nearest->count} + (options.nearest->own && !options.arrivals ? 0 : 1);
  return NearestTargets(options.graph->vertices(), wanted, options.targets, options.potentials,
                        options.floatPotentials);
}

// A page cannot tell from its own cells which of them are among a row's nearest, so a search decides that.
void keepNearest(const SinkContext& context, uint32_t source, bool wholeRow, Scratch& scratch) {
  if (!context.nearestTargets || scratch.entries.empty()) return;
  if (wholeRow) return select(context, source, scratch.entries);
  std::unique_ptr<Scratch> other = context.borrowScratch();
  const std::vector<uint32_t> kept = searchNearest(context, *context.nearestTargets, source, *other);
  context.returnScratch(std::move(other));
  std::erase_if(scratch.entries,
                [&](const Entry& entry) { return !std::binary_search(kept.begin(), kept.end(), entry.target); });
}

}  // namespace minplus::results
