#include "kernels/cuda/search/path_tree.cuh"
#include "kernels/cuda/search/row_sums.cuh"
#include "kernels/cuda/search/rows.cuh"
#include "native/cuda/search/rows.hpp"

namespace minplus::cuda {
namespace {

// The height of a grid whose blocks share the columns of a row.
uint32_t blocksAlong(const WaveRows& rows, const RowFormat& format) {
  constexpr size_t kColumnsPerBlock = size_t{8} * kRowThreads;
  const size_t columns = format.pitch * 8 / cellBytes(format.cell, 8);
  return std::min<uint32_t>(blocksFor(columns, kColumnsPerBlock), rows.stream.gpu().properties.maxGridSize[1]);
}

}  // namespace

void launchExport(const WaveRows& rows, const RowFormat& format, bool sameColumns, std::byte* cells) {
  const auto& [stream, program, wave, first, count] = rows;
  if (program.lanes == 1 || !sameColumns) {
    const Shape shape{dim3(count, blocksAlong(rows, format)), kRowThreads};
    return launch("export rows", exportRows, shape, stream, program.rows, wave, format, first, cells);
  }
  const uint32_t tiles = blocksFor(first + count, Tile::sources(program.rows)) - first / Tile::sources(program.rows);
  const Shape shape{dim3(tiles, blocksAlong(rows, format)), kRowThreads, Tile::bytes(program.rows)};
  launch("transpose rows", transposeRows, shape, stream, program.rows, wave, format, first, count, cells);
}

void launchList(const WaveRows& rows, const RowFormat& format, const ReachedLists& lists) {
  constexpr uint32_t kSegments = ReachedLists::kSegmentsPerBlock;
  const Shape shape{dim3(rows.count, lists.segments / kSegments), kSegments * kWarp};
  launch("list reached", listReached, shape, rows.stream, rows.program.rows, rows.wave, format, rows.first, lists);
}

void launchFold(const WaveRows& rows, Word64 most, PartialTotals* parts, uint32_t partCount, std::byte* totals) {
  const auto& [stream, program, wave, first, count] = rows;
  if (partCount > 0) {
    const Shape shape{dim3(blocksFor(count, rowsAbreast(wave)), partCount), kRowThreads};
    launch("fold rows", foldRows, shape, stream, program.rows, wave, program.format, first, count, most, parts);
  }
  launch("sum parts", sumParts, Shape{blocksFor(count, kRowThreads), kRowThreads}, stream, program.rows, wave,
         program.format, count, parts, partCount, totals);
}

void launchSum(const WaveRows& rows, Word64 most, const Fold& fold, const double* amounts, Sum* parts, Sum* sums,
               uint32_t stride) {
  const auto& [stream, program, wave, first, count] = rows;
  const Shape shape{dim3(blocksFor(count, rowsAbreast(wave)), partsPerRow(program)), kRowThreads};
  launch("sum rows", sumRows, shape, stream, program.rows, wave, program.format, first, count, most, fold, amounts,
         parts);
  launch("add sum parts", addSumParts, Shape{blocksFor(count, kRowThreads), kRowThreads}, stream, count, parts,
         shape.grid.y, sums, stride);
}

void launchTrees(const WaveRows& rows, const PathTrees& trees) {
  launch("grow trees", growTrees, Shape{rows.count, kRowThreads}, rows.stream, rows.program.rows, rows.wave,
         rows.program.format, rows.first, trees);
}

void launchParents(const WaveRows& rows, const uint32_t* parents, const RowFormat& format, std::byte* cells) {
  const Shape shape{dim3(rows.count, blocksAlong(rows, format)), kRowThreads};
  launch("export parents", exportParents, shape, rows.stream, parents, format, cells);
}

}  // namespace minplus::cuda
