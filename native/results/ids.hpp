#pragma once

#include <optional>
#include <string_view>

#include "kernels/array.hpp"

namespace minplus::results {

// The id of each vertex: integers that count up from `first`, listed integers, or names. Its maker checks the arrays.
struct Ids {
  bool named() const { return !offsets.empty(); }
  int64_t integerOf(uint32_t vertex) const { return first ? *first + vertex : integers[vertex]; }
  std::string_view nameOf(uint32_t vertex) const {
    return {reinterpret_cast<const char*>(text.data()) + offsets[vertex], offsets[vertex + 1] - offsets[vertex]};
  }

  size_t count = 0;
  std::optional<int64_t> first;
  Array<int64_t> integers;
  Array<uint8_t> text;
  Array<uint32_t> offsets;
};

}  // namespace minplus::results
