#include "native/graph/amount_list.hpp"

#include <algorithm>
#include <bit>
#include <tuple>

#include "native/graph/reverses.hpp"

namespace minplus::reading {
namespace {

constexpr size_t kRowsBetweenChecks = 1 << 16;
// A row, and for its arc the two choices of a row and their amounts.
constexpr double kBytesPerRow = 32 + 16 + 16;

bool isReal(const Number& number) { return number.kind == Number::Kind::real; }
int64_t bitsOf(const Number& number) { return isReal(number) ? std::bit_cast<int64_t>(number.real) : number.integer; }

// A long double holds every value of both kinds.
long double valueOf(int64_t bits, bool real) {
  return real ? static_cast<long double>(std::bit_cast<double>(bits)) : static_cast<long double>(bits);
}

}  // namespace

void AmountList::add(Edge edge, const Number& weight, const Number& amount, bool implied) {
  if (edge.source == edge.target) {
    if (!weight.is(0) || valueOf(bitsOf(amount), isReal(amount)) >= 0) return;
    input_.fail(
        "the edge is a loop of weight 0 with a negative amount, so the total of --along has no least value. Remove "
        "it.");
  }
  if (rows_.size() % kRowsBetweenChecks == 0) {
    const auto count = static_cast<double>(rows_.size());
    input_.requireRoom(0, count, kBytesPerRow * count);
  }
  rows_.push_back({edge, bitsOf(weight), bitsOf(amount), isReal(weight), isReal(amount), implied});
}

void AmountList::renumber(const std::function<uint32_t(uint32_t)>& replacement) {
  for (Row& row : rows_) row.edge = {replacement(row.edge.source), replacement(row.edge.target)};
}

void AmountList::giveTo(Built& built, bool directed) {
  const Graph& graph = *built.graph;
  const auto byWeight = [](const Row& row) {
    return std::tuple(row.implied, valueOf(row.weight, row.realWeight), valueOf(row.amount, row.realAmount));
  };
  const auto byAmount = [](const Row& row) { return std::tuple(row.implied, valueOf(row.amount, row.realAmount)); };
  std::vector<const Row*> lightest(graph.arcs());
  std::vector<const Row*> least(graph.arcs());
  const auto offer = [&](const Row& row, uint32_t source, uint32_t target) {
    // Two spellings of one id make a loop, which has no arc.
    const std::optional<uint32_t> arc = findArc(graph, source, target);
    if (!arc) return;
    if (lightest[*arc] == nullptr || byWeight(row) < byWeight(*lightest[*arc])) lightest[*arc] = &row;
    if (least[*arc] == nullptr || byAmount(row) < byAmount(*least[*arc])) least[*arc] = &row;
  };
  for (const Row& row : rows_) {
    offer(row, row.edge.source, row.edge.target);
    if (!directed) offer(row, row.edge.target, row.edge.source);
  }
  built.along = withAmountsOf(graph, lightest);
  if (least != lightest) built.alongOfAny = withAmountsOf(graph, least);
  rows_ = {};
}

// The result is directed, since the two arcs of an undirected graph's edge may have come from different rows.
GraphPtr AmountList::withAmountsOf(const Graph& graph, const std::vector<const Row*>& rows) const {
  const auto amountOf = [](const Row* row) {
    return row->realAmount ? Number::of(std::bit_cast<double>(row->amount)) : Number::of(row->amount);
  };
  WeightType type = WeightType::unit;
  for (const Row* row : rows) type = std::max(type, narrowestType(amountOf(row)));
  input_.requireRoom(graph.vertices(), graph.arcs(), kBytesPerRow * static_cast<double>(rows_.size()));
  const Weights amounts = allocateWeights(type, rows.size());
  std::visit(
      [&]<class Values>(const Values& values) {
        if constexpr (!std::is_same_v<Values, UnitWeights>) {
          std::transform(rows.begin(), rows.end(), values.begin(), [](const Row* row) {
            return static_cast<std::decay_t<decltype(values[0])>>(valueOf(row->amount, row->realAmount));
          });
        }
      },
      amounts);
  const auto made = std::make_shared<Graph>(graph.offsets, graph.targets, amounts, true);
  made->weightRange();
  return made;
}

}  // namespace minplus::reading
