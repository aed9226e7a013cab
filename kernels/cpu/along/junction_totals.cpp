#include "kernels/cpu/along/junction_totals.hpp"

#include <map>

namespace minplus::cpu {

JunctionTotals::JunctionTotals(const Junctions& junctions)
    : junctions_(junctions), across_(junctions.across), lengths_(junctions.count), totals_(junctions.vertexAt.size()) {}

// The ways are measured here, since the row may lack the cells of the vertices that they pass.
void JunctionTotals::ascend(const CellRow& row) {
  WayRules rules = junctions_.rules;
  rules.tolerance = row.tolerance;
  climbed_.clear();
  std::map<uint32_t, Way, std::greater<>> ways{{junctions_.positionOf[row.source], {0, {}}}};
  for (const auto& [position, way] : ways) {
    const uint32_t vertex = junctions_.vertexAt[position];
    const Length distance =
        withCell(row.cell, [&]<class T>(T) { return lengthOfCell(static_cast<const T*>(row.cells)[vertex]); });
    if (distance != kNoPath && rules.isNoLonger(way.length, distance)) climbed_.push_back({vertex, way.amount});
    if (position < junctions_.count) continue;
    for (const AmountGraph::Arc& arc : junctions_.up.arcsOf(position - junctions_.count)) {
      const Way onward = rules.sum(way, {arc.length, arc.amount});
      if (onward.length != kNoPath) rules.keepBetter(ways[junctions_.positionOf[arc.end]], onward);
    }
  }
}

// Finds the totals of the junctions in `targets_`.
bool JunctionTotals::cross(const CellRow& row) {
  std::vector<LeastTotals::Seed> seeds;
  for (const auto& [vertex, total] : climbed_) {
    if (junctions_.positionOf[vertex] < junctions_.count) seeds.push_back({junctions_.positionOf[vertex], total});
  }
  const uint32_t source = std::min(junctions_.positionOf[row.source], junctions_.count);
  across_.collect({source, isFloat(row.cell) ? Cell::float64 : Cell::uint64, lengths_.data(), row.tolerance}, targets_);
  across_.settle(seeds);
  for (const uint32_t position : targets_) {
    if (!across_.reaches(position)) return false;
    totals_[junctions_.vertexAt[position]] = across_.totalTo(position);
  }
  return true;
}

void JunctionTotals::begin(const CellRow& row) {
  withCell(row.cell, [&]<class T>(T) {
    std::ranges::transform(
        junctions_.vertices(), lengths_.begin(),
        [cells = static_cast<const T*>(row.cells)](uint32_t vertex) { return lengthOfCell(cells[vertex]); });
  });
  ascend(row);
  targets_.clear();
}

bool JunctionTotals::runTo(const CellRow& row, std::span<const uint32_t> targets) {
  begin(row);
  for (const uint32_t target : targets) {
    if (target == row.source) continue;
    require(junctions_.positionOf[target] < junctions_.count, "each target must be a junction");
    targets_.push_back(junctions_.positionOf[target]);
  }
  totals_[row.source] = {};
  return cross(row);
}

// No branch depends on which arc is tight, since none could be predicted.
template <class Sum, class T>
bool JunctionTotals::descend(const T* cells, double tolerance) {
  constexpr Sum kNone = std::bit_cast<Sum>(noTotal(std::is_floating_point_v<Sum>));
  const IsTight isTight{1 + tolerance};
  const std::span<const uint32_t> heads = std::span(junctions_.vertexAt).subspan(junctions_.count);
  const uint32_t* offsets = junctions_.down.offsets.data();
  const AmountGraph::Arc* arcs = junctions_.down.arcs.data();
  Amount* totals = totals_.data();
  bool complete = true;
  for (size_t index = 0; index < heads.size(); ++index) {
    const T cell = cells[heads[index]];
    auto least = std::bit_cast<Sum>(totals[heads[index]]);
    for (const AmountGraph::Arc *arc = arcs + offsets[index], *end = arcs + offsets[index + 1]; arc != end; ++arc) {
      const auto before = std::bit_cast<Sum>(totals[arc->end]);
      const uint64_t taken = -static_cast<uint64_t>(isTight(cells[arc->end], arc->length, cell) & (before != kNone));
      const Sum through = before + std::bit_cast<Sum>(std::bit_cast<uint64_t>(arc->amount) & taken);
      least = std::min(least, std::bit_cast<Sum>((std::bit_cast<uint64_t>(through) & taken) |
                                                 (std::bit_cast<uint64_t>(kNone) & ~taken)));
    }
    const bool reached = cell < unreachable<T>;
    complete &= !reached || least != kNone;
    totals[heads[index]] = std::bit_cast<Amount>(reached ? least : kNone);
  }
  return complete;
}

bool JunctionTotals::runToAll(const CellRow& row) {
  begin(row);
  const bool fractional = junctions_.rules.fractional;
  std::ranges::fill(totals_, std::bit_cast<Amount>(noTotal(fractional)));
  for (const auto& [vertex, total] : climbed_) totals_[vertex] = total;
  for (uint32_t position = 0; position < junctions_.count; ++position) {
    if (lengths_[position] != kNoPath) targets_.push_back(position);
  }
  const bool complete =
      cross(row) && withCell(row.cell, [&]<class T>(T) {
        const T* cells = static_cast<const T*>(row.cells);
        return fractional ? descend<double>(cells, row.tolerance) : descend<int64_t>(cells, row.tolerance);
      });
  // Rounding may have found a cycle through the source whose total is just below zero.
  totals_[row.source] = {};
  return complete;
}

}  // namespace minplus::cpu
