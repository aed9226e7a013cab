// The pages of one row group of a Parquet file. results/tables/parquet.ts writes the footer that describes them.
//
// A column has one data page, not compressed. Integers and integer ids are INT64 as packed differences. Names are
// indexes into a dictionary page of those that occur. Floats, bools and int128, as 16 bytes of a decimal, are plain.
#pragma once

#include <span>
#include <vector>

#include "native/results/column.hpp"
#include "native/results/ids.hpp"

namespace minplus::results::parquet {

struct ColumnChunk {
  // Of all its pages, and of its dictionary page alone.
  size_t bytes = 0;
  size_t dictionaryBytes = 0;
  size_t nulls = 0;
  // The range of its vertices, if it has any.
  uint32_t least = 0;
  uint32_t most = 0;
};

struct RowGroup {
  Bytes pages;
  std::vector<ColumnChunk> columns;
};

RowGroup encodeRowGroup(const Ids& ids, std::span<const Column> columns);

}  // namespace minplus::results::parquet
