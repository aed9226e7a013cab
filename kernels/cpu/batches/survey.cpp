#include "kernels/cpu/batches/survey.hpp"

#include <algorithm>

#include "kernels/cpu/batches/dijkstra.hpp"
#include "kernels/cpu/batches/meeting_search.hpp"
#include "kernels/cpu/bounded_search.hpp"
#include "kernels/cpu/strong_components.hpp"
#include "kernels/interruption.hpp"

namespace minplus::cpu {
namespace {

// This many probes scan as many arcs as one search of the whole graph.
constexpr uint64_t kProbesPerSearch = 1024;
// No more large searches are finished once they have settled this share of the vertices between them.
constexpr double kEnoughShare = 0.4;

// Of shortest paths that tie, the one with the fewest arcs counts, since a sweep needs only that.
uint32_t maxHops(const Graph& graph, const DijkstraSearch& search, const Array<uint32_t>& hops) {
  uint32_t max = 0;
  const bool fractional = graph.fractional();
  for (const uint32_t vertex : search.settled()) hops[vertex] = UINT32_MAX;
  hops[search.settled().front()] = 0;
  std::visit(
      [&](const auto& weights) {
        for (const uint32_t tail : search.settled()) {
          max = std::max(max, hops[tail]);
          for (uint32_t arc = graph.offsets[tail], end = graph.offsets[tail + 1]; arc < end; ++arc) {
            const uint32_t head = graph.targets[arc];
            if (addLengths(search.distance(tail), toLength(weights[arc]), fractional) != search.distance(head))
              continue;
            hops[head] = std::min(hops[head], hops[tail] + 1);
          }
        }
      },
      graph.weights);
  return max;
}

// Whether a search from `source` scans more than a probe may.
bool isLarge(const Graph& graph, uint32_t source, Length limit, BoundedSearch& probe) {
  const uint64_t maxArcs = graph.arcs() / kProbesPerSearch;
  uint64_t arcs = 0;
  std::visit(
      [&](const auto& weights) {
        const auto lengthOf = [&](uint32_t arc) {
          ++arcs;
          return toLength(weights[arc]);
        };
        probe.run(graph, source, limit + 1, lengthOf, [&] { return arcs > maxArcs; });
      },
      graph.weights);
  return arcs > maxArcs;
}

// The searches of one size: how many were met, and the sums of those that were finished.
struct Stratum {
  double met = 0;
  double finished = 0;
  double settled = 0;
  double scanned = 0;
};

}  // namespace

Survey survey(const Graph& graph, Cell cell, double radius, std::span<const uint32_t> sources, uint32_t maxSamples) {
  const Length limit = lengthLimit(cell, radius, graph.fractional());
  BoundedSearch probe;
  DijkstraSearch search(graph);
  const Array<uint32_t> hops(graph.vertices());
  Survey found;
  size_t largest = 0;
  Stratum small;
  Stratum large;
  for (const uint32_t source : sources) {
    Stratum& stratum = isLarge(graph, source, limit, probe) ? large : small;
    ++stratum.met;
    if (&stratum == &large && (large.finished >= maxSamples || large.settled >= graph.vertices() * kEnoughShare))
      continue;
    ++stratum.finished;
    stratum.scanned += static_cast<double>(search.run(source, limit, {}));
    stratum.settled += static_cast<double>(search.settled().size());
    if (search.settled().size() <= largest) continue;
    largest = search.settled().size();
    found.hops = maxHops(graph, search, hops);
    found.farthest = lengthToCell<double>(search.distance(search.settled().back()), graph.fractional());
  }
  for (const Stratum& stratum : {small, large}) {
    const double weight = stratum.met / static_cast<double>(sources.size());
    found.settled += weight * stratum.settled / std::max(1.0, stratum.finished);
    found.scanned += weight * stratum.scanned / std::max(1.0, stratum.finished);
  }
  // The test is spared where searches cover nearly everything, as they seldom do without cycles, or next to nothing.
  const double share = found.settled / graph.vertices();
  const bool worthTesting = share > 0.001 && share < 0.9;
  found.acyclic = graph.directed && worthTesting && strongComponents(graph).count == graph.vertices();
  return found;
}

MeetingSurvey surveyMeetings(const Graph& graph, Cell cell, double radius, std::span<const uint32_t> sources,
                             std::span<const uint32_t> targets, uint32_t maxSamples) {
  const Length limit = lengthLimit(cell, radius, graph.fractional());
  MeetingSearch search(graph);
  MeetingSurvey found;
  uint32_t samples = 0;
  for (; samples < std::min<size_t>(maxSamples, sources.size()) && found.settled < graph.vertices(); ++samples) {
    throwIfInterrupted();
    search.run(sources[samples], targets[samples], limit);
    found.settled += static_cast<double>(search.settled());
    found.scanned += static_cast<double>(search.scanned());
  }
  return {found.settled / samples, found.scanned / samples};
}

MeetingSurvey surveyNearest(const Graph& graph, Cell cell, double radius, std::span<const uint32_t> sources,
                            const NearestTargets& nearest, uint32_t maxSamples) {
  const Length limit = lengthLimit(cell, radius, graph.fractional());
  DijkstraSearch search(graph);
  MeetingSurvey found;
  uint32_t samples = 0;
  for (; samples < std::min<size_t>(maxSamples, sources.size()) && found.settled < graph.vertices(); ++samples) {
    found.scanned += static_cast<double>(search.runToNearest(sources[samples], limit, nearest, cell));
    found.settled += static_cast<double>(search.settled().size());
  }
  return {found.settled / samples, found.scanned / samples};
}

}  // namespace minplus::cpu
