// The second column of --along. Each edge's amount is held until the graph is built, and then goes to its arc.
#pragma once

#include <deque>

#include "native/graph/csr_builder.hpp"

namespace minplus::reading {

class AmountList {
 public:
  explicit AmountList(const Input& input) : input_(input) {}

  // Both numbers must be finite. An `implied` arc counts only if no row lists that arc itself.
  void add(Edge edge, const Number& weight, const Number& amount, bool implied = false);
  // Replaces both ends of every edge.
  void renumber(const std::function<uint32_t(uint32_t)>& replacement);
  // Sets `along` and `alongOfAny`, and empties the list. The graph was built from the same edges, whose ends are now
  // its vertices. Unless they are `directed`, each edge gives its amount to both arcs.
  void giveTo(Built& built, bool directed);

 private:
  // Each number is an integer, or the bits of a double.
  struct Row {
    Edge edge;
    int64_t weight;
    int64_t amount;
    bool realWeight;
    bool realAmount;
    bool implied;
  };

  GraphPtr withAmountsOf(const Graph& graph, const std::vector<const Row*>& rows) const;

  const Input& input_;
  std::deque<Row> rows_;
};

}  // namespace minplus::reading
