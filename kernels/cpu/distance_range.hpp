#pragma once

#include <optional>

#include "kernels/graph.hpp"
#include "kernels/pool.hpp"

namespace minplus::cpu {

struct DistanceRange {
  // Some distance is at least this.
  uint64_t low;
  // No finite distance exceeds this, and neither does distanceBound().
  uint64_t high;
};

// For non-negative integer weights. There is none for a deep graph, for one with most of its arcs outside one strong
// component, or past 64 bits.
std::optional<DistanceRange> distanceRange(const Graph& graph, Pool& pool);

}  // namespace minplus::cpu
