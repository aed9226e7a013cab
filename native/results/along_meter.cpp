#include "native/results/along_meter.hpp"

#include <cmath>

#include "kernels/cpu/batches/arc_lists.hpp"
#include "kernels/cpu/batches/dijkstra.hpp"
#include "kernels/cpu/least_totals.hpp"
#include "native/graph/reverses.hpp"

namespace minplus::results {
namespace {

// Float lengths that differ by less than this share are a tie. It is far above the rounding that the order of a sum
// causes, so every kernel finds the same ties, and below the 1e-12 that a distance may be off by.
constexpr double kTie = 0x1p-42;

bool allFinite(const Array<double>& values) {
  return std::all_of(values.begin(), values.end(), [](double value) { return std::isfinite(value); });
}

}  // namespace

struct AlongMeter::Workspace {
  explicit Workspace(const cpu::AmountGraph& arcs) : totals(arcs) {}

  // Makes `cells` a whole row, of uint64 or float64. kNoPath is unreachable in the one, and NaN in the other.
  template <class LengthAt>
  void spread(uint32_t vertices, std::span<const uint32_t> reached, LengthAt lengthAt) {
    cells.resize(vertices, kNoPath);
    for (const uint32_t vertex : spreadTo) cells[vertex] = kNoPath;
    spreadTo.assign(reached.begin(), reached.end());
    for (size_t index = 0; index < reached.size(); ++index) cells[reached[index]] = lengthAt(index);
  }

  cpu::LeastTotals totals;
  std::vector<uint32_t> targets;
  std::vector<Length> cells;
  std::vector<uint32_t> spreadTo;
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
  if (options.signedWeights.empty()) return;
  require(isFloat(options.cell) && options.potentials.size() == graph.vertices() &&
              options.signedWeights.size() == graph.arcs() && allFinite(options.signedWeights),
          "signed weights need float potentials, and there must be a finite one for each arc");
  repair_.emplace(std::make_shared<Graph>(graph.offsets, graph.targets, options.signedWeights, graph.directed),
                  options.potentials);
}

AlongMeter::~AlongMeter() = default;

void AlongMeter::measure(const Row& row, std::span<const Entry> entries, void* values, cpu::PathTree* tree) const {
  std::call_once(prepared_, [this] {
    searched_ = cpu::summable(options.graph, options.cell);
    arcs_.emplace(*searched_, options.amounts, isFloat(options.cell));
  });
  const auto use = [&](Workspace& workspace) {
    std::vector<uint32_t>& targets = workspace.targets;
    targets.resize(entries.size());
    std::transform(entries.begin(), entries.end(), targets.begin(), [](const Entry& entry) { return entry.target; });
    const auto isReached = [&](uint32_t target) { return workspace.totals.reaches(target); };
    // A very long path can gather more rounding than a tie allows, and then the tolerance grows.
    double tolerance = searched_->fractional() ? kTie : 0;
    while (true) {
      collect(row, workspace, tolerance);
      workspace.totals.settle();
      if (std::all_of(targets.begin(), targets.end(), isReached)) break;
      tolerance = std::max(kTie, 4 * tolerance);
      if (!isFloat(options.cell) || tolerance > 1e-6) {
        throw Error(Fault::device, "a kernel gave a distance that no path of the graph has");
      }
    }
    store(workspace, values);
    if (tree != nullptr) workspace.totals.growTree(*tree);
  };
  workspaces_.borrow(use, *arcs_);
}

void AlongMeter::collect(const Row& row, Workspace& workspace, double tolerance) const {
  const bool floating = isFloat(options.cell);
  const uint32_t vertices = searched_->vertices();
  if (row.cells == nullptr && !workspace.targets.empty()) {
    cpu::DijkstraSearch& search = workspace.search ? *workspace.search : workspace.search.emplace(*searched_);
    search.run(row.source, kNoPath - 1, workspace.targets, true);
    workspace.spread(vertices, search.settled(), [&](size_t index) {
      const Length length = search.distance(search.settled()[index]);
      return floating ? toLength(lengthToCell<double>(length, searched_->fractional())) : length;
    });
  } else if (!row.reached.empty()) {
    withCell(options.cell, [&]<class T>(T) {
      workspace.spread(vertices, row.reached,
                       [&](size_t index) { return toLength(static_cast<const T*>(row.cells)[index]); });
    });
  }
  const bool whole = row.cells != nullptr && row.reached.empty();
  const void* cells = whole ? row.cells : workspace.cells.data();
  const Cell cell = whole || floating ? options.cell : Cell::uint64;
  workspace.totals.collect(row.source, workspace.targets, cell, cells, tolerance);
  if (repair_) dropFalseTies(row, static_cast<const double*>(cells), workspace);
}

// A huge negative weight can make cells so much larger than the distances that different paths round to one cell.
// Where the repair of the row needs an exact search, that search's distances decide which arcs are tight.
void AlongMeter::dropFalseTies(const Row& row, const double* cells, Workspace& workspace) const {
  Scratch& scratch = workspace.repaired;
  scratch.entries.clear();
  for (const uint32_t vertex : workspace.totals.vertices().subspan(1)) {
    scratch.entries.emplace_back(0, vertex, cells[vertex]);
  }
  if (!repair_->restore(row.source, scratch, true)) return;
  const auto distanceTo = [&](uint32_t vertex) {
    const uint32_t place = scratch.tree.placeOf(vertex);
    return place == kNoVertex ? std::nan("") : std::bit_cast<double>(scratch.tree.nodes()[place].cell);
  };
  workspace.totals.keepArcs([&](uint32_t tail, uint32_t head) {
    const double weight = options.signedWeights[reading::findArc(*options.graph, tail, head).value_or(0)];
    const auto [from, to] = std::pair(distanceTo(tail), distanceTo(head));
    return from + weight - to <= kTie * std::max(std::abs(from), std::abs(to));
  });
}

void AlongMeter::store(const Workspace& workspace, void* values) const {
  withStored(options.type, [&]<class T>(T) {
    std::transform(workspace.targets.begin(), workspace.targets.end(), static_cast<T*>(values), [&](uint32_t target) {
      const cpu::Amount total = workspace.totals.totalTo(target);
      if constexpr (std::is_integral_v<T>) {
        return static_cast<T>(total.integer);
      } else {
        const double real = arcs_->fractional ? total.real : unscale(total.integer, options.decimals);
        if (std::isfinite(real)) return static_cast<T>(real);
        throw Error(Fault::input, "a total of --along overflows float64. Scale the amounts down.");
      }
    });
  });
}

}  // namespace minplus::results
