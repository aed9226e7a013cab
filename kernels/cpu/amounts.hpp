// The amounts of --along, laid out for walks against the direction of the arcs.
#pragma once

#include <variant>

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

// The weights of `along` on the arcs of `graph`, each of which it must have too.
Amounts amountsOn(const Graph& graph, const Graph& along);

// Johnson's reweighting of the amounts on the arcs of weight 0. A cycle in it is one around which a shortest path could
// lower its total for ever. The potentials are empty if no such arc has a negative amount. Throws an input error if
// they overflow.
Reweighting reweightZeroArcs(const Graph& graph, const Amounts& amounts);

struct AmountGraph {
  struct Arc {
    uint32_t tail;
    Length length;
    Amount amount;
  };

  // With `floatLengths`, each length is the bits of a double even if the weights are integers.
  AmountGraph(const Graph& graph, const Amounts& amounts, bool floatLengths);

  uint32_t vertices() const { return static_cast<uint32_t>(offsets.size() - 1); }

  bool fractional;
  // The arcs into vertex v are offsets[v] to offsets[v + 1], in ascending order of tail.
  Array<uint32_t> offsets;
  Array<Arc> arcs;
  // Those of reweightZeroArcs.
  Amounts potentials;
};

}  // namespace minplus::cpu
