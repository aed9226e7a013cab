// Putting the rows of a table of nearest targets in order.
#pragma once

#include <span>
#include <vector>

#include "native/results/buffers.hpp"
#include "native/results/stored.hpp"

namespace minplus::results {

struct Ranking {
  // The sources whose rows are wanted, in their order, with any repeats.
  Array<uint32_t> sources;
  // That of the distances.
  Stored type;
  // Whether they are sums of fractional weights. Those that tie but for rounding are then made equal.
  bool fractional;
};

// The columns are the source and the target as uint32, the distance, and any others. Returns the same columns with the
// rows of each wanted source, by distance and then by target.
std::vector<Bytes> rankRows(std::span<const Bytes> columns, const Ranking& ranking);

}  // namespace minplus::results
