// What a sink works in while it handles one row.
#pragma once

#include <memory>
#include <vector>

#include "kernels/cpu/bounded_search.hpp"
#include "kernels/cpu/path_tree.hpp"

namespace minplus::cpu {
class DijkstraSearch;
}

namespace minplus::results {

// A reached cell that the job asks for.
struct Entry {
  Entry(uint32_t column, uint32_t target, int64_t value) : column(column), target(target), integer(value) {}
  Entry(uint32_t column, uint32_t target, double value) : column(column), target(target), real(value) {}

  uint32_t column;  // In the chunk, or the place of a pair.
  uint32_t target;
  union {
    int64_t integer;
    double real;
  };
};

struct Scratch {
  std::vector<Entry> entries;
  std::vector<uint32_t> columns;
  std::vector<uint64_t> values;  // Of any stored type.
  std::vector<uint64_t> cells;   // Of any cell type, by column.
  std::vector<bool> kept;
  cpu::PathTree tree;
  cpu::BoundedSearch nearby;
  // A search for the nearest targets, and its graph. They are made on first use.
  GraphPtr searched;
  std::shared_ptr<cpu::DijkstraSearch> search;
};

}  // namespace minplus::results
