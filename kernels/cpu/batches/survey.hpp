// Measures what searches meet in a graph, from some of a job's sources, for the planner.
//
// In many graphs a search either covers a giant component or ends at once, and a few samples can easily all be of one
// kind. So every source gets a short probe, which finds the share of large searches. Only a few of those are finished.
#pragma once

#include <span>

#include "kernels/cell.hpp"
#include "kernels/graph.hpp"
#include "kernels/nearest.hpp"

namespace minplus::cpu {

struct Survey {
  // The means of one search within the radius.
  double settled = 0;
  double scanned = 0;
  // The most arcs on a shortest path of the largest search, and that search's greatest distance.
  uint32_t hops = 0;
  double farthest = 0;
  bool acyclic = false;
};

// Finishes up to `maxSamples` large searches, and fewer if they cover much of the graph. No weight is negative.
Survey survey(const Graph& graph, Cell cell, double radius, std::span<const uint32_t> sources, uint32_t maxSamples);

// The means of one search that ends early: where two ends meet, or at the last of the nearest targets.
struct MeetingSurvey {
  double settled = 0;
  double scanned = 0;
};

// Takes up to `maxSamples` pairs, and stops once they have cost about as much as one whole search.
MeetingSurvey surveyMeetings(const Graph& graph, Cell cell, double radius, std::span<const uint32_t> sources,
                             std::span<const uint32_t> targets, uint32_t maxSamples);

// The same, of searches for the nearest targets.
MeetingSurvey surveyNearest(const Graph& graph, Cell cell, double radius, std::span<const uint32_t> sources,
                            const NearestTargets& nearest, uint32_t maxSamples);

}  // namespace minplus::cpu
