#pragma once

#include <optional>

#include "native/graph/edge_list.hpp"
#include "native/graph/id_collector.hpp"

namespace minplus::reading {

struct Built {
  GraphPtr graph;
  IdTable ids;
  // The lowest vertex with a loop of negative weight.
  std::optional<uint32_t> negativeLoop;
  uint64_t edgesRead = 0;
  uint64_t loops = 0;
  // The vertices in the order in which the input first names them. Empty if that is ascending.
  Array<uint32_t> order{};
  // The input lists its vertices in that order, apart from its edges.
  bool orderDeclared = false;
  // With --along, the same arcs with their amounts as weights: the least among the lightest of parallel edges.
  GraphPtr along{};
  // The same with the least among all parallel edges. Null if that is no different.
  GraphPtr alongOfAny{};
};

// Both empty the list. Loops are dropped, the lightest of parallel edges is kept, and the weights take the narrowest
// type that holds them. So one graph gives one CSR, whatever the order and the spelling of its edges.

// The ends of the edges are vertices below `ids.count`.
Built buildCsr(EdgeList& edges, IdTable ids, bool directed, const Input& input);
// The ends of the edges are codes of the collector.
Built buildCsr(EdgeList& edges, IdCollector& collector, bool directed, const Input& input);

}  // namespace minplus::reading
