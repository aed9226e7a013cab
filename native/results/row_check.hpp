#pragma once

#include <optional>
#include <span>
#include <string>

#include "kernels/graph.hpp"
#include "native/results/block.hpp"
#include "native/results/nearest.hpp"

namespace minplus::results {

// One source's stored cells, and how they were asked for.
struct StoredRow {
  uint32_t source;
  Array<uint32_t> targets;
  Stored type;
  Bytes distances;  // One for each target.
  double cutoff;
  // The cutoff again, exactly, for integer weights.
  std::optional<int64_t> integerCutoff;
  std::optional<Nearest> nearest;
  // Whether any step of the job rounded to float32.
  bool singlePrecision;
  // Empty, or one for each vertex, with kNoVertex for none.
  Array<uint32_t> predecessors;
};

struct Mismatch {
  uint32_t target;
  std::string problem;
};

// The first stored cell that a plain search of the graph, as it was read, does not bear out.
std::optional<Mismatch> checkRow(const Graph& graph, const StoredRow& row);

}  // namespace minplus::results
