// A column of a table, as results/tables/table.ts describes it.
#pragma once

#include <cstring>
#include <span>

#include "kernels/error.hpp"
#include "native/results/buffers.hpp"
#include "native/results/stored.hpp"

namespace minplus::results {

struct Column {
  enum class Kind { stored, vertex, int128 };

  size_t width() const { return kind == Kind::int128 ? sizeof(Int128) : widthOf(type); }
  size_t rows() const { return values.size() / width(); }

  template <class T>
  T at(size_t row) const {
    T value;
    std::memcpy(&value, values.data() + row * sizeof value, sizeof value);
    return value;
  }

  Kind kind;
  // uint32 for vertices. It means nothing for int128.
  Stored type;
  // Whether the type's unreachable value stands for no value.
  bool optional;
  Bytes values;
};

// Throws an argument error unless there are columns, and they are equally long.
inline size_t countRows(std::span<const Column> columns) {
  require(!columns.empty(), "a table must have a column");
  const size_t rows = columns[0].rows();
  for (const Column& column : columns) {
    require(column.values.size() == rows * column.width(), "the columns must be equally long");
  }
  return rows;
}

}  // namespace minplus::results
