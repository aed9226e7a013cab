// Turns the rows of any table into arcs. An EdgeRule says how a row's cells give its weight, its amount and its
// direction.
#pragma once

#include <variant>

#include "native/graph/amount_list.hpp"
#include "native/graph/formula.hpp"
#include "native/graph/reader.hpp"
#include "native/graph/weight_parser.hpp"

namespace minplus::reading {

// A cell without a value is an empty text.
using CellValue = std::variant<std::string_view, Number>;

class RowEdges {
 public:
  RowEdges(const Layout& layout, EdgeRule rule, Input& input, EdgeList& edges, WeightParser& weights);

  // Adds the arcs of one row. `cellAt(index)` gives each cell that the rule names, as a text, a Number or a CellValue.
  template <class CellAt>
  void add(Edge edge, CellAt cellAt) {
    if (onlyWeights_) return addArc(edge, weightOf(cellAt));
    load(cellAt);
    statesDirection_ ? addBothWays(edge) : addArc(edge, valuesOf(weight_, along_));
  }

  // Adds a row that runs both ways, whatever the rule says. Returns whether that has made two arcs.
  template <class CellAt>
  bool addWithReverse(Edge edge, CellAt cellAt) {
    if (!onlyWeights_) load(cellAt);
    const Values values = onlyWeights_ ? Values{weightOf(cellAt), {}} : valuesOf(weight_, along_);
    addArc(edge, values);
    if (edge.source == edge.target || !values.weight.finite()) return false;
    addArc({edge.target, edge.source}, values);
    return true;
  }

  // If the rows have neither a direction nor an amount, add() is these two steps, which a reader may take apart.
  bool onlyWeights() const { return onlyWeights_; }
  // The result is not finite for a row that is no edge.
  template <class CellAt>
  [[gnu::always_inline]] Number weightOf(CellAt cellAt) {
    if (!layout_.weighted) return Number::of(int64_t{1});
    if (weight_.isFirstCell()) return numberIn(cellAt(0));
    load(cellAt);
    return evaluate(weight_);
  }
  void addArc(Edge edge, const Number& weight) {
    if (weight.finite()) edges_.add(edge.source, edge.target, weight);
  }

  // Replaces both ends of every arc so far.
  void renumber(const std::function<uint32_t(uint32_t)>& replacement);

  // The ends of the arcs are codes of the collector.
  Built build(IdCollector& ids) { return build(ids, layout_.directed); }
  Built build(IdCollector& ids, bool directed);

 private:
  struct Ways {
    bool forward;
    bool backward;
  };
  // The weight is not finite for a row that is no edge.
  struct Values {
    Number weight;
    Number amount;
  };

  template <class CellAt>
  void load(CellAt cellAt) {
    for (uint32_t index = 0; index < cells_.size(); ++index) cells_[index] = cellAt(index);
  }

  Number numberIn(std::string_view text) { return weights_.parseUnlessMissing(text); }
  Number numberIn(const Number& number) { return weights_.checkUnlessMissing(number); }
  Number numberIn(const CellValue& cell) {
    return std::visit([this](const auto& value) { return numberIn(value); }, cell);
  }

  Number evaluate(Formula& formula);
  Values valuesOf(Formula& weight, Formula& along);
  void addArc(Edge edge, const Values& values);
  Ways statedWays();
  void addBothWays(Edge edge);
  Built buildArcs(IdCollector& ids, bool directed);

  const Layout& layout_;
  const EdgeRule rule_;
  Input& input_;
  EdgeList& edges_;
  WeightParser& weights_;
  Formula weight_;
  Formula reverseWeight_;
  Formula along_;
  Formula reverseAlong_;
  const bool statesDirection_;
  const bool onlyWeights_;
  std::vector<CellValue> cells_;
  // The reverses of the rows that run both ways with one weight. Each counts only if no row lists that arc itself.
  EdgeList implied_;
  AmountList amounts_;
};

}  // namespace minplus::reading
