#include "native/graph/row_edges.hpp"

#include <algorithm>

#include "kernels/error.hpp"
#include "native/graph/reverses.hpp"

namespace minplus::reading {
namespace {

bool isOneOf(std::string_view text, const std::vector<std::string>& words) {
  return std::any_of(words.begin(), words.end(), [&](std::string_view word) { return isAmong(text, {word}); });
}

// Pandas writes a column of whole numbers as 1.0 and 0.0 if it has a gap.
std::string wordIn(const CellValue& cell) {
  const auto* text = std::get_if<std::string_view>(&cell);
  const Number number = text != nullptr ? parseNumber(*text) : std::get<Number>(cell);
  if (number.kind == Number::Kind::integer) return std::to_string(number.integer);
  if (text != nullptr) return std::string(*text);
  return number.kind == Number::Kind::invalid ? "" : std::to_string(number.real);
}

}  // namespace

RowEdges::RowEdges(const Layout& layout, EdgeRule rule, Input& input, EdgeList& edges, WeightParser& weights)
    : layout_(layout),
      rule_(std::move(rule)),
      input_(input),
      edges_(edges),
      weights_(weights),
      weight_(rule_.weight, rule_.cells.size()),
      reverseWeight_(rule_.reverseWeight, rule_.cells.size()),
      along_(rule_.along, rule_.cells.size()),
      reverseAlong_(rule_.reverseAlong, rule_.cells.size()),
      statesDirection_(rule_.twoWay || rule_.direction || rule_.costs),
      onlyWeights_(!statesDirection_ && along_.empty()),
      cells_(rule_.cells.size()),
      implied_(input),
      amounts_(input) {
  require(!rule_.direction || rule_.direction->cell < cells_.size(), "the direction must be in one of the cells");
  require(!rule_.costs || std::max(rule_.costs->forward, rule_.costs->backward) < cells_.size(),
          "the costs must be among the cells");
  // Costs give the direction, so they are read whatever the weight is.
  if (rule_.costs) weights_.replaceRemedy("Correct it.");
}

Number RowEdges::evaluate(Formula& formula) {
  if (!layout_.weighted) return Number::of(int64_t{1});
  const Number weight = formula.evaluate([this](uint32_t cell) { return numberIn(cells_[cell]); });
  if (weight.kind != Number::Kind::infinite) return weight;
  return weights_.skipOrRefuse("--weight divides by zero on this row, or passes the range of float64");
}

RowEdges::Values RowEdges::valuesOf(Formula& weight, Formula& along) {
  Values values{evaluate(weight), {}};
  if (along.empty() || !values.weight.finite()) return values;
  weights_.takeAmounts(true);
  values.amount = along.evaluate([this](uint32_t cell) { return numberIn(cells_[cell]); });
  if (values.amount.kind == Number::Kind::infinite) {
    weights_.skipOrRefuse("--along divides by zero on this row, or passes the range of float64");
  }
  weights_.takeAmounts(false);
  return values.amount.finite() ? values : Values{};
}

void RowEdges::addArc(Edge edge, const Values& values) {
  addArc(edge, values.weight);
  if (values.amount.finite()) amounts_.add(edge, values.weight, values.amount);
}

RowEdges::Ways RowEdges::statedWays() {
  if (rule_.costs) {
    const auto open = [this](uint32_t cell) {
      const Number cost = numberIn(cells_[cell]);
      return cost.finite() && cost.integer >= 0 && cost.real >= 0;
    };
    return {open(rule_.costs->forward), open(rule_.costs->backward)};
  }
  if (!rule_.direction) return {true, true};
  const DirectionRule& direction = *rule_.direction;
  const std::string word = wordIn(cells_[direction.cell]);
  if (isOneOf(word, direction.both)) return {true, true};
  if (isOneOf(word, direction.forward)) return {true, false};
  if (isOneOf(word, direction.backward)) return {false, true};
  input_.fail(quoted(word) + " in the column " + quoted(rule_.cells[direction.cell]) +
              " is no direction that is known. Correct it or, if the column means something else, pass --directed or "
              "--undirected.");
}

void RowEdges::addBothWays(Edge edge) {
  const Ways ways = statedWays();
  const Edge reverse{edge.target, edge.source};
  if (ways.forward && ways.backward && !rule_.costs && reverseWeight_.empty()) {
    const Values forward = valuesOf(weight_, along_);
    addArc(edge, forward);
    if (!layout_.directed) return;
    const Values back = reverseAlong_.empty() ? forward : valuesOf(weight_, reverseAlong_);
    if (back.weight.finite()) implied_.add(reverse.source, reverse.target, back.weight);
    if (back.amount.finite()) amounts_.add(reverse, back.weight, back.amount, true);
    return;
  }
  if (ways.forward) addArc(edge, valuesOf(weight_, along_));
  if (!ways.backward) return;
  addArc(reverse,
         valuesOf(reverseWeight_.empty() ? weight_ : reverseWeight_, reverseAlong_.empty() ? along_ : reverseAlong_));
}

void RowEdges::renumber(const std::function<uint32_t(uint32_t)>& replacement) {
  edges_.renumber(replacement);
  implied_.renumber(replacement);
  amounts_.renumber(replacement);
}

Built RowEdges::build(IdCollector& ids, bool directed) {
  Built built = buildArcs(ids, directed);
  if (along_.empty()) return built;
  amounts_.renumber([&ids](uint32_t code) { return ids.vertexOf(code); });
  amounts_.giveTo(built, directed);
  return built;
}

Built RowEdges::buildArcs(IdCollector& ids, bool directed) {
  const bool allTwoWay = implied_.size() == edges_.size();
  Built built = buildCsr(edges_, ids, directed, input_);
  if (implied_.size() == 0 || !directed) return built;
  implied_.renumber([&ids](uint32_t code) { return ids.vertexOf(code); });
  const GraphPtr whole = withUnlistedArcs(built.graph, *buildCsr(implied_, built.ids, true, input_).graph, input_);
  const uint32_t added = whole->arcs() - built.graph->arcs();
  // A file that lists every reverse itself is a directed one, which its column of directions only describes.
  if (added == 0) return built;
  if (allTwoWay && !firstAsymmetry(*whole)) {
    built.graph = asUndirected(*whole);
  } else {
    built.graph = whole;
    built.edgesRead += added;
  }
  return built;
}

}  // namespace minplus::reading
