// The amounts of --along, laid out for walks against the direction of the arcs.
#pragma once

#include <span>
#include <variant>
#include <vector>

#include "kernels/cpu/johnson.hpp"
#include "kernels/lengths.hpp"

namespace minplus::cpu {

// One for each arc of a graph.
using Amounts = std::variant<Array<int64_t>, Array<double>>;

// An amount or a total of amounts. Which member it is follows from the Amounts.
union Amount {
  int64_t integer;
  double real;
};

// The bits of the total to a vertex that is not reached, which is above any other.
constexpr int64_t noTotal(bool fractional) {
  return fractional ? std::bit_cast<int64_t>(std::numeric_limits<double>::infinity()) : INT64_MAX;
}

// The weights of `along` on the arcs of `graph`, each of which it must have too.
Amounts amountsOn(const Graph& graph, const Graph& along);

// Johnson's reweighting of the amounts on the arcs of weight 0. A cycle in it is one around which a shortest path could
// lower its total for ever. The potentials are empty if no such arc has a negative amount. Throws an input error if
// they overflow.
Reweighting reweightZeroArcs(const Graph& graph, const Amounts& amounts);

// A list of arcs for each vertex.
struct AmountGraph {
  struct Arc {
    // The other end, which is the tail unless the lists are said to be of the arcs out.
    uint32_t end;
    Length length;
    Amount amount;
  };

  // The arcs into each vertex are in ascending order of tail.
  static AmountGraph of(const Graph& graph, const Amounts& amounts, bool floatLengths);

  uint32_t vertices() const { return static_cast<uint32_t>(offsets.size() - 1); }
  std::span<const Arc> arcsOf(uint32_t list) const {
    return {arcs.data() + offsets[list], arcs.data() + offsets[list + 1]};
  }

  // Whether the amounts are floats, and whether each length is the bits of a double.
  bool fractional;
  bool floatLengths;
  std::vector<uint32_t> offsets;
  std::vector<Arc> arcs;
  // Those of reweightZeroArcs. A long double holds every value of both kinds.
  std::vector<long double> potentials;
};

}  // namespace minplus::cpu
