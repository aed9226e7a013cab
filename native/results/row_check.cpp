// Checks a stored row by a search that shares no code with the kernels: a binary heap over the user's own weights, with
// no reweighting, in exact arithmetic. With negative weights it is Bellman-Ford in a queue.
//
// A float may differ from the exact distance by a small fraction of the path's magnitude, which is the sum of the
// magnitudes of its weights.
#include "native/results/row_check.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <queue>

#include "kernels/cpu/decimals.hpp"
#include "kernels/cpu/exact_sums.hpp"
#include "kernels/error.hpp"

namespace minplus::results {
namespace {

template <class Number>
std::string textOf(Number number) {
  std::array<char, kNumberRoom> text{};
  return {text.data(), writeNumber(text.data(), number)};
}

// What a row's check found: a vertex that a negative cycle leads to, or else any mismatch.
struct Outcome {
  std::optional<uint32_t> afterCycle;
  std::optional<Mismatch> mismatch;
};

// The graph's weights are the user's times 10^decimals.
template <class Sums>
class Check {
 public:
  Check(const Graph& graph, unsigned decimals, Sums sums, const StoredRow& row)
      : graph_(graph),
        decimals_(decimals),
        sums_(sums),
        row_(row),
        lengths_(graph.vertices()),
        magnitudes_(graph.vertices()),
        parents_(graph.vertices(), kNoVertex) {
    parents_[row.source] = row.source;
  }

  Outcome run() {
    if (graph_.weightRange().lightest >= 0) {
      searchInOrder();
    } else if (const std::optional<uint32_t> vertex = searchInRounds()) {
      return {vertex, std::nullopt};
    }
    return {std::nullopt, firstMismatch()};
  }

 private:
  using Sum = typename Sums::Sum;
  static constexpr bool kIntegers = std::is_same_v<Sums, cpu::IntegerSums>;
  using Weight = std::conditional_t<kIntegers, int64_t, double>;

  Weight weightOf(size_t arc) const {
    return std::visit([arc](const auto& weights) { return static_cast<Weight>(weights[arc]); }, graph_.weights);
  }

  bool reached(uint32_t vertex) const { return parents_[vertex] != kNoVertex; }

  template <class Improved>
  void relaxFrom(uint32_t vertex, Improved improved) {
    for (uint32_t arc = graph_.offsets[vertex]; arc < graph_.offsets[vertex + 1]; ++arc) {
      const uint32_t target = graph_.targets[arc];
      const Sum length = lengths_[vertex] + sums_.of(weightOf(arc));
      if (reached(target) && length >= lengths_[target]) continue;
      parents_[target] = vertex;
      lengths_[target] = length;
      magnitudes_[target] = magnitudes_[vertex] + std::abs(static_cast<double>(weightOf(arc)));
      improved(target);
    }
  }

  void searchInOrder() {
    using Open = std::pair<Sum, uint32_t>;
    std::priority_queue<Open, std::vector<Open>, std::greater<>> heap;
    for (heap.emplace(Sum{}, row_.source); !heap.empty();) {
      const Open nearest = heap.top();
      heap.pop();
      if (nearest.first != lengths_[nearest.second]) continue;
      relaxFrom(nearest.second, [&](uint32_t target) { heap.emplace(lengths_[target], target); });
    }
  }

  // Returns a vertex on a negative cycle, if the source reaches one. Such a cycle shows as a cycle of parents, which is
  // looked for after as many steps as there are vertices.
  std::optional<uint32_t> searchInRounds() {
    std::vector<bool> waiting(graph_.vertices());
    uint64_t steps = 0;
    for (std::deque<uint32_t> queue{row_.source}; !queue.empty(); queue.pop_front()) {
      const uint32_t vertex = queue.front();
      waiting[vertex] = false;
      relaxFrom(vertex, [&](uint32_t target) {
        if (!waiting[target]) queue.push_back(target);
        waiting[target] = true;
      });
      if (++steps % graph_.vertices() != 0) continue;
      if (const std::optional<uint32_t> onCycle = findCycleOfParents()) return onCycle;
    }
    return std::nullopt;
  }

  std::optional<uint32_t> findCycleOfParents() const {
    if (parents_[row_.source] != row_.source) return row_.source;
    std::vector<uint32_t> walkOf(graph_.vertices(), kNoVertex);
    for (uint32_t start = 0; start < graph_.vertices(); ++start) {
      if (!reached(start)) continue;
      uint32_t vertex = start;
      for (; walkOf[vertex] == kNoVertex; vertex = parents_[vertex]) walkOf[vertex] = start;
      if (walkOf[vertex] == start && vertex != row_.source) return vertex;
    }
    return std::nullopt;
  }

  std::optional<Mismatch> firstMismatch() const {
    std::vector<std::optional<Sum>> pathLengths(row_.predecessors.size());
    if (!pathLengths.empty()) pathLengths[row_.source] = Sum{};
    const std::vector<uint32_t> ranked = storedNearest();
    const size_t room = row_.nearest ? row_.nearest->count : SIZE_MAX;
    if (ranked.size() > room) return Mismatch{ranked.back(), "is stored, but is not among the nearest"};
    for (size_t place = 0; place < row_.targets.size(); ++place) {
      const uint32_t target = row_.targets[place];
      bool kept = false;
      std::string problem = withStored(row_.type, [&]<class T>(T fill) {
        const T value = reinterpret_cast<const T*>(row_.distances.data())[place];
        kept = value != fill;
        if (!kept)
          return ranked.size() == room && isBeyond(target, ranked.back()) ? std::string() : checkAbsent(target);
        if constexpr (std::is_floating_point_v<T>) {
          return checkPresent(target, static_cast<double>(value));
        } else {
          return checkPresent(target, Int128{value});
        }
      });
      if (problem.empty() && kept && !pathLengths.empty()) problem = checkPath(target, pathLengths);
      if (!problem.empty()) return Mismatch{target, problem};
    }
    return std::nullopt;
  }

  bool competes(uint32_t target) const { return row_.nearest && (row_.nearest->own || target != row_.source); }

  // With --nearest, the distinct targets that the row keeps and that have a path, nearest first.
  std::vector<uint32_t> storedNearest() const {
    std::vector<uint32_t> stored;
    withStored(row_.type, [&]<class T>(T fill) {
      for (size_t place = 0; place < row_.targets.size(); ++place) {
        const uint32_t target = row_.targets[place];
        const bool kept = reinterpret_cast<const T*>(row_.distances.data())[place] != fill;
        if (kept && competes(target) && reached(target)) stored.push_back(target);
      }
    });
    std::sort(stored.begin(), stored.end(), [&](uint32_t a, uint32_t b) { return isNearer(a, b); });
    stored.erase(std::unique(stored.begin(), stored.end()), stored.end());
    return stored;
  }

  bool isNearer(uint32_t a, uint32_t b) const { return lengths_[a] == lengths_[b] ? a < b : lengths_[a] < lengths_[b]; }

  // Within rounding of the last target that is kept, another may be either kept or dropped.
  bool isBeyond(uint32_t target, uint32_t last) const {
    if (!competes(target) || !reached(target)) return false;
    if (isExact()) return isNearer(last, target);
    return valueOf(lengths_[target]) + slackAt(target) + slackAt(last) >= valueOf(lengths_[last]);
  }

  // Whether the job's distances must equal this search's.
  bool isExact() const { return kIntegers && isInteger(row_.type) && !row_.singlePrecision && decimals_ == 0; }

  double valueOf(const Sum& sum) const {
    if constexpr (kIntegers) {
      return unscale(sum, decimals_);
    } else {
      return sums_.round(sum);
    }
  }

  double slackAt(uint32_t vertex) const {
    const double magnitude = std::min(magnitudes_[vertex], std::numeric_limits<double>::max()) / powerOfTen(decimals_);
    return row_.singlePrecision ? 1e-4 * magnitude + 0x1p-126 : isExact() ? 0 : 1e-11 * magnitude;
  }

  template <class Value>
  bool agrees(const Value& value, uint32_t vertex) const {
    if constexpr (kIntegers && std::is_same_v<Value, Int128>) {
      if (isExact()) return value == lengths_[vertex];
    }
    return std::abs(static_cast<double>(value) - valueOf(lengths_[vertex])) <= slackAt(vertex);
  }

  // Within rounding of the cutoff, a distance may be either kept or dropped.
  bool pastCutoff(uint32_t target, double slack) const {
    if constexpr (kIntegers) {
      if (isExact() && row_.integerCutoff) return lengths_[target] > *row_.integerCutoff;
    }
    return valueOf(lengths_[target]) + slack > row_.cutoff;
  }

  std::string checkAbsent(uint32_t target) const {
    if (!reached(target) || pastCutoff(target, slackAt(target))) return "";
    return "is stored as unreachable, but the graph has a path";
  }

  std::string lengthText(uint32_t vertex) const {
    if constexpr (kIntegers) {
      if (decimals_ == 0) return textOf(lengths_[vertex]);
    }
    return textOf(valueOf(lengths_[vertex]));
  }

  template <class Value>
  std::string checkPresent(uint32_t target, Value value) const {
    if (!reached(target)) return "is stored as reachable, but the graph has no path";
    if (row_.type == Stored::boolean) return "";
    if (!agrees(value, target)) return "is stored as " + textOf(value) + ", but is " + lengthText(target);
    return pastCutoff(target, -slackAt(target)) ? "is stored, but lies past the cutoff" : "";
  }

  // `pathLengths` holds the length of each stored path that has been followed so far.
  std::string checkPath(uint32_t target, std::vector<std::optional<Sum>>& pathLengths) const {
    std::vector<size_t> arcs;
    uint32_t to = target;
    for (; !pathLengths[to]; to = row_.predecessors[to]) {
      const uint32_t from = row_.predecessors[to];
      if (from >= graph_.vertices() || arcs.size() == graph_.vertices()) return "has a path that misses its source";
      const uint32_t* end = graph_.targets.data() + graph_.offsets[from + 1];
      const uint32_t* arc = std::lower_bound(end - graph_.degree(from), end, to);
      if (arc == end || *arc != to) return "has a path over an edge that the graph lacks";
      arcs.push_back(arc - graph_.targets.data());
    }
    Sum length = pathLengths[to].value_or(Sum{});
    for (; !arcs.empty(); arcs.pop_back()) {
      length = length + sums_.of(weightOf(arcs.back()));
      pathLengths[graph_.targets[arcs.back()]] = length;
    }
    return valueOf(length - lengths_[target]) <= slackAt(target) ? "" : "has a path that is not a shortest one";
  }

  const Graph& graph_;
  const unsigned decimals_;
  const Sums sums_;
  const StoredRow& row_;
  std::vector<Sum> lengths_;
  std::vector<double> magnitudes_;
  // The source is its own parent, and a vertex that has not been reached has none.
  std::vector<uint32_t> parents_;
};

Outcome checkFloats(const Graph& graph, const StoredRow& row) {
  // Short decimals stand for themselves and not for their doubles, which matters where they cancel.
  if (const cpu::ScaledGraph scaled = graph.weightRange().lightest < 0 ? cpu::scaleDecimals(graph) : cpu::ScaledGraph{};
      scaled.graph) {
    return Check(*scaled.graph, scaled.decimals, cpu::IntegerSums{}, row).run();
  }
  Outcome outcome;
  for (const int units : cpu::kWeightRaises) {
    const Array<double> weights = cpu::raiseWeights(std::get<Array<double>>(graph.weights), units);
    const Graph raised(graph.offsets, graph.targets, weights, graph.directed);
    outcome = cpu::withFloatSums(weights, [&](auto sums) { return Check(raised, 0, sums, row).run(); });
    if (!outcome.afterCycle) break;
  }
  return outcome;
}

}  // namespace

std::optional<Mismatch> checkRow(const Graph& graph, const StoredRow& row) {
  const auto isVertex = [&](uint32_t vertex) { return vertex < graph.vertices(); };
  require(isVertex(row.source) && std::all_of(row.targets.begin(), row.targets.end(), isVertex),
          "the source and the targets must be vertices of the graph");
  require(row.distances.size() == row.targets.size() * widthOf(row.type), "there must be a distance for each target");
  require(row.predecessors.empty() || row.predecessors.size() == graph.vertices(),
          "there must be a predecessor for each vertex");
  const Outcome outcome = graph.fractional() ? checkFloats(graph, row) : Check(graph, 0, cpu::IntegerSums{}, row).run();
  if (outcome.afterCycle) return Mismatch{*outcome.afterCycle, "has no shortest path, because of a negative cycle"};
  return outcome.mismatch;
}

}  // namespace minplus::results
