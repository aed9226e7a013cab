// Gives a sink the totals of --along for one row at a time. Several threads may use it at once.
#pragma once

#include <mutex>
#include <optional>

#include "kernels/cpu/amounts.hpp"
#include "kernels/cpu/batches/workspaces.hpp"
#include "native/results/row_repair.hpp"
#include "native/results/stored.hpp"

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
};

class AlongMeter {
 public:
  // The cells of one source: of every vertex, or of `reached`, which then has all that are on a shortest path to a
  // target. Without cells, the meter searches for them itself.
  struct Row {
    uint32_t source;
    std::span<const uint32_t> reached{};
    const void* cells = nullptr;
  };

  // Throws an argument error unless the options agree with each other.
  explicit AlongMeter(AlongOptions options);
  ~AlongMeter();

  // Writes the stored total of each entry's target, which the source must reach. Given a tree, it also leaves there the
  // paths that have those totals.
  void measure(const Row& row, std::span<const Entry> entries, void* values, cpu::PathTree* tree) const;

  const AlongOptions options;

 private:
  struct Workspace;

  void collect(const Row& row, Workspace& workspace, double tolerance) const;
  void dropFalseTies(const Row& row, const double* cells, Workspace& workspace) const;
  void store(const Workspace& workspace, void* values) const;

  std::optional<RowRepair> repair_;
  // They are made on first use, which is off the event loop.
  mutable std::once_flag prepared_;
  mutable GraphPtr searched_;
  mutable std::optional<cpu::AmountGraph> arcs_;
  mutable cpu::Workspaces<Workspace> workspaces_;
};

}  // namespace minplus::results
