#include "native/results/along_meter.hpp"

#include <cmath>

#include "kernels/cpu/along/junction_totals.hpp"
#include "kernels/cpu/batches/arc_lists.hpp"
#include "kernels/cpu/batches/dijkstra.hpp"
#include "native/graph/reverses.hpp"

namespace minplus::results {
namespace {

// Float lengths that differ by less than this share are a tie. It is far above the rounding that the order of a sum
// causes, so every kernel finds the same ties, and below the 1e-12 that a distance may be off by.
constexpr double kTie = 0x1p-42;
constexpr double kMaxTolerance = 1e-6;

double tieIn(const Graph& graph) { return graph.fractional() ? kTie : 0; }

bool allFinite(const Array<double>& values) {
  return std::all_of(values.begin(), values.end(), [](double value) { return std::isfinite(value); });
}

// A very long path can gather more rounding than a tie allows. The tolerance then grows until `attempt` succeeds.
template <class Attempt>
void widenUntil(cpu::CellRow row, Attempt attempt) {
  while (!attempt(row)) {
    row.tolerance = std::max(kTie, 4 * row.tolerance);
    if (!isFloat(row.cell) || row.tolerance > kMaxTolerance) {
      throw Error(Fault::device, "a kernel gave a distance that no path of the graph has");
    }
  }
}

}  // namespace

// It has the arcs or the junctions.
struct AlongMeter::Prepared {
  GraphPtr searched;
  std::optional<cpu::AmountGraph> arcs;
  std::optional<cpu::Junctions> junctions;
};

struct AlongMeter::Workspace {
  explicit Workspace(const Prepared& prepared) {
    if (prepared.arcs) overArcs.emplace(*prepared.arcs);
    if (prepared.junctions) overJunctions.emplace(*prepared.junctions);
  }

  // Makes `cells` a whole row, of uint64 or float64. kNoPath is unreachable in the one, and NaN in the other.
  template <class LengthAt>
  void spread(uint32_t vertices, std::span<const uint32_t> reached, LengthAt lengthAt) {
    cells.resize(vertices, kNoPath);
    for (const uint32_t vertex : filled) cells[vertex] = kNoPath;
    filled.assign(reached.begin(), reached.end());
    for (size_t index = 0; index < reached.size(); ++index) cells[reached[index]] = lengthAt(index);
  }

  std::optional<cpu::LeastTotals> overArcs;
  std::optional<cpu::JunctionTotals> overJunctions;
  std::vector<uint32_t> targets;
  // One for each target.
  std::vector<cpu::Amount> totals;
  std::vector<Length> cells;
  std::vector<uint32_t> filled;
  std::optional<cpu::DijkstraSearch> search;
  Scratch repaired;
};

AlongMeter::AlongMeter(AlongOptions given) : options(std::move(given)), workspaces_(UINT64_MAX, 1) {
  const Graph& graph = *options.graph;
  const auto* reals = std::get_if<Array<double>>(&options.amounts);
  require(std::visit([](const auto& values) { return values.size(); }, options.amounts) == graph.arcs() &&
              (reals == nullptr || allFinite(*reals)),
          "there must be a finite amount for each arc");
  require(options.type == Stored::float64 || (isInteger(options.type) && reals == nullptr && options.decimals == 0),
          "the type must suit the amounts");
  require(graph.weightRange().lightest >= 0 && options.cell != Cell::bit && options.cell != Cell::float32 &&
              (isFloat(options.cell) || !graph.fractional()),
          "the cells must be integers or float64, and suit the weights, of which none is negative");
  require(!options.reduceFor ||
              std::ranges::all_of(*options.reduceFor, [&](uint32_t target) { return target < graph.vertices(); }),
          "the targets must be vertices of the graph");
  if (options.signedWeights.empty()) return;
  require(isFloat(options.cell) && options.potentials.size() == graph.vertices() &&
              options.signedWeights.size() == graph.arcs() && allFinite(options.signedWeights),
          "signed weights need float potentials, and there must be a finite one for each arc");
  repair_.emplace(std::make_shared<Graph>(graph.offsets, graph.targets, options.signedWeights, graph.directed),
                  options.potentials);
}

AlongMeter::~AlongMeter() = default;

const AlongMeter::Prepared& AlongMeter::prepared() const {
  std::call_once(preparing_, [this] {
    auto made = std::make_unique<Prepared>();
    made->searched = cpu::summable(options.graph, options.cell);
    cpu::AmountGraph arcs = cpu::AmountGraph::of(*made->searched, options.amounts, isFloat(options.cell));
    if (options.reduceFor && !repair_)
      made->junctions = cpu::junctionsOf(arcs, options.reduceFor->span(), tieIn(*made->searched));
    if (!made->junctions) made->arcs = std::move(arcs);
    prepared_ = std::move(made);
  });
  return *prepared_;
}

bool AlongMeter::measuresAll() const { return options.reduceFor && options.reduceFor->empty() && prepared().junctions; }

std::span<const uint32_t> AlongMeter::columns() const {
  if (!options.reduceFor || options.reduceFor->empty()) return {};
  const std::optional<cpu::Junctions>& junctions = prepared().junctions;
  return junctions ? junctions->vertices() : std::span<const uint32_t>();
}

void AlongMeter::measure(const Row& row, std::span<const Entry> entries, void* values, cpu::PathTree* tree) const {
  require(tree == nullptr || !options.reduceFor, "a meter that reduces the graph finds no paths");
  const auto use = [&](Workspace& workspace) {
    workspace.targets.resize(entries.size());
    workspace.totals.resize(entries.size());
    std::ranges::transform(entries, workspace.targets.begin(), &Entry::target);
    widenUntil(wholeRow(row, workspace), [&](const cpu::CellRow& cells) {
      return workspace.overArcs ? walk(cells, workspace) : walkJunctions(cells, workspace);
    });
    store(workspace.totals, values);
    if (tree != nullptr) workspace.overArcs->growTree(*tree);
  };
  // A search for no target would never stop early.
  if (!entries.empty() || tree != nullptr) workspaces_.borrow(use, prepared());
}

void AlongMeter::measureAll(const Row& row, void* values) const {
  require(measuresAll() && row.cells != nullptr, "only a meter for any target measures all, and only from cells");
  const auto use = [&](Workspace& workspace) {
    cpu::JunctionTotals& found = *workspace.overJunctions;
    widenUntil(wholeRow(row, workspace), [&](const cpu::CellRow& cells) { return found.runToAll(cells); });
    store(found.totals(), values);
  };
  workspaces_.borrow(use, prepared());
}

cpu::CellRow AlongMeter::wholeRow(const Row& row, Workspace& workspace) const {
  const Graph& graph = *prepared().searched;
  const bool floating = isFloat(options.cell);
  if (row.cells != nullptr && row.reached.empty()) return {row.source, options.cell, row.cells, tieIn(graph)};
  if (row.cells != nullptr) {
    withCell(options.cell, [&]<class T>(T) {
      workspace.spread(graph.vertices(), row.reached, [cells = static_cast<const T*>(row.cells)](size_t index) {
        return cpu::lengthOfCell(cells[index]);
      });
    });
  } else {
    cpu::DijkstraSearch& search = workspace.search ? *workspace.search : workspace.search.emplace(graph);
    search.run(row.source, kNoPath - 1, workspace.targets, true);
    workspace.spread(graph.vertices(), search.settled(), [&](size_t index) {
      const Length length = search.distance(search.settled()[index]);
      return floating ? toLength(lengthToCell<double>(length, graph.fractional())) : length;
    });
  }
  return {row.source, floating ? Cell::float64 : Cell::uint64, workspace.cells.data(), tieIn(graph)};
}

// Each of these two sets the workspace's totals, or returns false if no tight arcs lead to some target.
bool AlongMeter::walk(const cpu::CellRow& row, Workspace& workspace) const {
  cpu::LeastTotals& found = *workspace.overArcs;
  found.collect(row, workspace.targets);
  if (repair_) dropFalseTies(row, workspace);
  found.settle();
  std::ranges::transform(workspace.targets, workspace.totals.begin(),
                         [&](uint32_t target) { return found.totalTo(target); });
  return std::ranges::all_of(workspace.targets, [&](uint32_t target) { return found.reaches(target); });
}

bool AlongMeter::walkJunctions(const cpu::CellRow& row, Workspace& workspace) const {
  cpu::JunctionTotals& found = *workspace.overJunctions;
  if (!(measuresAll() ? found.runToAll(row) : found.runTo(row, workspace.targets))) return false;
  std::ranges::transform(workspace.targets, workspace.totals.begin(),
                         [&](uint32_t target) { return found.totals()[target]; });
  return true;
}

// A huge negative weight can make cells so much larger than the distances that different paths round to one cell.
// Where the repair of the row needs an exact search, that search's distances decide which arcs are tight.
void AlongMeter::dropFalseTies(const cpu::CellRow& row, Workspace& workspace) const {
  Scratch& scratch = workspace.repaired;
  cpu::LeastTotals& found = *workspace.overArcs;
  scratch.entries.clear();
  for (const uint32_t vertex : found.vertices().subspan(1)) {
    scratch.entries.emplace_back(0, vertex, static_cast<const double*>(row.cells)[vertex]);
  }
  if (!repair_->restore(row.source, scratch, true)) return;
  const auto distanceTo = [&](uint32_t vertex) {
    const uint32_t place = scratch.tree.placeOf(vertex);
    return place == kNoVertex ? std::nan("") : std::bit_cast<double>(scratch.tree.nodes()[place].cell);
  };
  found.keepArcs([&](uint32_t tail, uint32_t head) {
    const double weight = options.signedWeights[reading::findArc(*options.graph, tail, head).value_or(0)];
    const auto [from, to] = std::pair(distanceTo(tail), distanceTo(head));
    return from + weight - to <= kTie * std::max(std::abs(from), std::abs(to));
  });
}

void AlongMeter::store(std::span<const cpu::Amount> totals, void* values) const {
  const bool fractional = std::holds_alternative<Array<double>>(options.amounts);
  const double divisor = options.decimals <= kExactDecimals ? powerOfTen(options.decimals) : 0;
  withStored(options.type, [&]<class T>(T none) {
    std::ranges::transform(totals, static_cast<T*>(values), [&](cpu::Amount total) {
      if (fractional) return static_cast<T>(total.real);
      if (total.integer == cpu::noTotal(false)) return none;
      if constexpr (std::is_integral_v<T>) return static_cast<T>(total.integer);
      const bool quick = divisor > 0 && total.integer >= -kExactInDouble && total.integer <= kExactInDouble;
      return static_cast<T>(quick ? static_cast<double>(total.integer) / divisor
                                  : unscale(total.integer, options.decimals));
    });
  });
}

}  // namespace minplus::results
