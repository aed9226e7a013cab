// Launches the kernels that read a finished wave. Each takes `count` rows, from the wave's source `first` on.
#pragma once

#include <algorithm>

#include "kernels/folds/folds.hpp"
#include "native/cuda/search/program.hpp"

namespace minplus::cuda {

// How many blocks share the work on so many cells.
inline uint32_t blocksOver(size_t cells) {
  constexpr size_t kCellsPerBlock = 65536;
  constexpr uint32_t kMaxBlocks = 64;
  return std::min(kMaxBlocks, blocksFor(cells, kCellsPerBlock));
}

// How many parts a row is folded in. It depends on the graph and the kernel alone, so that a sum of floats does not
// change with the size of a wave.
inline uint32_t partsPerRow(const Program& program) {
  return blocksOver(size_t{program.format.vertices} * (program.lanes == 1 ? 1 : 32));
}

struct WaveRows {
  Stream& stream;
  const Program& program;
  const Wave& wave;
  uint32_t first;
  uint32_t count;
};

// `sameColumns` says that all the rows want the same targets.
void launchExport(const WaveRows& rows, const RowFormat& format, bool sameColumns, std::byte* cells);
void launchList(const WaveRows& rows, const RowFormat& format, const ReachedLists& lists);
// Folds each row in `partCount` parts, and adds those up into `totals`. With none, it takes what the searches counted.
void launchFold(const WaveRows& rows, Word64 most, PartialTotals* parts, uint32_t partCount, std::byte* totals);
// Takes one fold over each row, in partsPerRow() parts, and writes the rows' sums `stride` apart.
void launchSum(const WaveRows& rows, Word64 most, const Fold& fold, const double* amounts, Sum* parts, Sum* sums,
               uint32_t stride);
void launchTrees(const WaveRows& rows, const PathTrees& trees);
void launchParents(const WaveRows& rows, const uint32_t* parents, const RowFormat& format, std::byte* cells);

}  // namespace minplus::cuda
