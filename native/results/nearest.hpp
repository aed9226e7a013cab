// Selecting each source's nearest targets from its row, for --nearest.
#pragma once

#include <cstdint>
#include <optional>

#include "kernels/nearest.hpp"

namespace minplus::results {

struct Nearest {
  uint32_t count;
  // Whether a source competes for a place in its own row. If not, its own cell is kept beside the others.
  bool own;
};

class SinkContext;
struct SinkContextOptions;
struct Scratch;

// What a kernel must find so that the sink can select the nearest. It is empty if the job keeps every target.
std::optional<NearestTargets> nearestTargetsOf(const SinkContextOptions& options);

// Drops each of the scratch's entries, which are true distances, that is not among the source's nearest.
// `wholeRow` is false if they come from a page that has only some of the columns.
void keepNearest(const SinkContext& context, uint32_t source, bool wholeRow, Scratch& scratch);

}  // namespace minplus::results
