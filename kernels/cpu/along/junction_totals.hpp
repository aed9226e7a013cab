// The least totals of one row, over a graph's junctions: up from the source, across the junctions by the walk of
// least_totals.hpp, and then down to every other vertex in one pass. One object serves many rows in turn.
#pragma once

#include "kernels/cpu/along/junctions.hpp"
#include "kernels/cpu/along/least_totals.hpp"

namespace minplus::cpu {

class JunctionTotals {
 public:
  explicit JunctionTotals(const Junctions& junctions);

  // Each of these returns false if the row has a distance that no tight arcs lead to.

  // The targets are junctions or the source. It reads only the cells of junctions.
  bool runTo(const CellRow& row, std::span<const uint32_t> targets);
  bool runToAll(const CellRow& row);

  // By vertex, with noTotal() for one that is not reached.
  std::span<const Amount> totals() const { return totals_; }

 private:
  void begin(const CellRow& row);
  void ascend(const CellRow& row);
  bool cross(const CellRow& row);
  template <class Sum, class T>
  bool descend(const T* cells, double tolerance);

  const Junctions& junctions_;
  LeastTotals across_;
  // The vertices that a shortest path reaches by leading only upwards, with the least total of such a path.
  std::vector<LeastTotals::Seed> climbed_;
  // By the position of a junction.
  std::vector<Length> lengths_;
  std::vector<uint32_t> targets_;
  std::vector<Amount> totals_;
};

}  // namespace minplus::cpu
