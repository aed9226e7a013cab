// A graph reduced to its junctions, so that most of the work of a row of --along needs no search.
//
// Vertices of low degree are eliminated once. Each gives way to arcs between its neighbours, which add up its own arcs'
// lengths and amounts. Every shortest path then leads up through eliminated vertices, across the junctions that are
// left, and down again, as in kernels/hierarchy.hpp. That hierarchy cannot serve here, since it keeps only one of
// several tied paths. This one needs no full search for witnesses, because an arc that is too long is never tight.
#pragma once

#include <optional>
#include <span>

#include "kernels/cpu/along/amounts.hpp"

namespace minplus::cpu {

struct Way {
  Length length = kNoPath;
  Amount amount{};
};

// Joins and compares the ways of one graph.
struct WayRules {
  Way sum(const Way& first, const Way& second) const;
  bool isNoLonger(Length a, Length b) const;
  // The shorter way wins, and of two that tie the lesser amount.
  void keepBetter(Way& kept, const Way& other) const;

  // As in AmountGraph.
  bool fractional;
  bool floatLengths;
  // Float lengths that differ by at most this share are a tie.
  double tolerance;
};

struct Junctions {
  std::span<const uint32_t> vertices() const { return std::span(vertexAt).first(count); }

  WayRules rules;
  uint32_t count;
  // The junctions come first, ascending. Each other vertex comes after the neighbours that it had when it was
  // eliminated.
  std::vector<uint32_t> vertexAt;
  std::vector<uint32_t> positionOf;
  // Between the positions of junctions. One more vertex, without arcs, stands for a source that is no junction.
  AmountGraph across;
  // For each later position, the arcs that its vertex had out and in when it was eliminated. Their ends are vertices.
  AmountGraph up;
  AmountGraph down;
};

// The vertices of `kept` are among the junctions. There is no result if sums of the amounts could overflow.
std::optional<Junctions> junctionsOf(const AmountGraph& graph, std::span<const uint32_t> kept, double tolerance);

}  // namespace minplus::cpu
