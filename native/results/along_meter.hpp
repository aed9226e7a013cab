// Gives a sink the totals of --along for one row at a time. Several threads may use it at once.
//
// The work is in kernels/cpu/along/: least_totals.hpp walks any graph, and junction_totals.hpp is the quicker way for a
// job of many rows that keeps no paths.
#pragma once

#include <mutex>
#include <optional>

#include "kernels/cpu/along/amounts.hpp"
#include "kernels/cpu/batches/workspaces.hpp"
#include "native/results/row_repair.hpp"
#include "native/results/stored.hpp"

namespace minplus::cpu {
struct CellRow;
}  // namespace minplus::cpu

namespace minplus::results {

struct AlongOptions {
  // As kernels search it, in cells of this type.
  GraphPtr graph;
  Cell cell;
  // The user's amounts times 10^decimals.
  cpu::Amounts amounts;
  unsigned decimals;
  // It must hold every total that fits 63 bits.
  Stored type;
  // Both are empty unless float weights were reweighted.
  Array<double> potentials;
  Array<double> signedWeights;
  // With it, the meter may reduce the graph to its junctions, and finds no paths. It lists every target that will be
  // asked for, or is empty if any vertex may be.
  std::optional<Array<uint32_t>> reduceFor;
};

class AlongMeter {
 public:
  // The cells of one source: of every vertex, or of `reached`, which then has all of columns() that are on a shortest
  // path to a target. Without cells, the meter searches for them itself.
  struct Row {
    uint32_t source;
    std::span<const uint32_t> reached{};
    const void* cells = nullptr;
  };

  // Throws an argument error unless the options agree with each other.
  explicit AlongMeter(AlongOptions options);
  ~AlongMeter();

  // The only vertices whose cells it reads, ascending. It is empty if it reads all.
  std::span<const uint32_t> columns() const;
  // Writes the stored total of each entry's target, which the source must reach. Given a tree, it also leaves there the
  // paths that have those totals.
  void measure(const Row& row, std::span<const Entry> entries, void* values, cpu::PathTree* tree) const;
  // Whether it offers measureAll, which writes a stored total or the mark of unreachable for every vertex.
  bool measuresAll() const;
  void measureAll(const Row& row, void* values) const;

  const AlongOptions options;

 private:
  struct Prepared;
  struct Workspace;

  // It is made on first use, which is off the event loop.
  const Prepared& prepared() const;
  cpu::CellRow wholeRow(const Row& row, Workspace& workspace) const;
  bool walk(const cpu::CellRow& row, Workspace& workspace) const;
  bool walkJunctions(const cpu::CellRow& row, Workspace& workspace) const;
  void dropFalseTies(const cpu::CellRow& row, Workspace& workspace) const;
  void store(std::span<const cpu::Amount> totals, void* values) const;

  std::optional<RowRepair> repair_;
  mutable std::once_flag preparing_;
  mutable std::unique_ptr<const Prepared> prepared_;
  mutable cpu::Workspaces<Workspace> workspaces_;
};

}  // namespace minplus::results
