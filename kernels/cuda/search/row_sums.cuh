// Kernels that take one fold of kernels/folds/folds.hpp over the rows of a finished wave.
// They are not templates, so only native/cuda/search/rows.cu includes them.
#pragma once

#include "kernels/cuda/search/rows.cuh"
#include "kernels/folds/folds.hpp"

namespace minplus::cuda {

// The grid is as for foldRows. `amounts` has one for each vertex, or is null.
__global__ void __launch_bounds__(kRowThreads)
    sumRows(const Rows rows, const Wave wave, const RowFormat format, uint32_t firstSource, uint32_t count, Word64 most,
            const Fold fold, const double* amounts, Sum* parts) {
  foldInParts(wave, format, firstSource, count, parts, [&](uint32_t source, const Columns& columns, Share share) {
    const Row row(rows, wave, format.vertices, source);
    Sum own{};
    for (uint32_t column = share.first; column < columns.count; column += share.step) {
      const uint32_t vertex = columns[column];
      const double amount = amounts != nullptr ? amounts[vertex] : 1;
      const Word64 word = amount != 0 ? row[vertex] : kUnreached<Word64>;
      if (word <= most) own.add(amount * fold.at(format.floating ? floatIn(format, word) : static_cast<double>(word)));
    }
    return own;
  });
}

// Adds up the parts of each row. Its sum goes to every `stride`th place.
__global__ void __launch_bounds__(kRowThreads)
    addSumParts(uint32_t count, const Sum* parts, uint32_t partCount, Sum* sums, uint32_t stride) {
  const uint32_t index = blockIdx.x * kRowThreads + threadIdx.x;
  if (index >= count) return;
  Sum all{};
  for (uint32_t part = 0; part < partCount; ++part) all.add(parts[size_t{part} * count + index]);
  sums[size_t{index} * stride] = all;
}

}  // namespace minplus::cuda
