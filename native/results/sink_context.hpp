// What the sinks of one job share: how its cells become the user's distances.
#pragma once

#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "kernels/cpu/isa.hpp"
#include "kernels/folds/folds.hpp"
#include "kernels/nearest.hpp"
#include "native/results/nearest.hpp"
#include "native/results/picks.hpp"
#include "native/results/row_repair.hpp"
#include "native/results/stored.hpp"

namespace minplus::results {

class AlongMeter;

struct SinkContextOptions {
  GraphPtr graph;
  Cell cell;
  Stored type;
  Stored predecessorType;
  unsigned decimals;
  cpu::Isa isa;
  std::optional<Array<uint32_t>> sources;
  std::optional<Array<uint32_t>> targets;
  std::optional<Array<uint32_t>> pairs;
  // With --no-through the graph is a split one, and these are its arrivals. See job/vertex-split.ts.
  std::optional<Array<uint32_t>> arrivals;
  std::optional<Nearest> nearest;
  // Integer cells use the first cutoff and potentials, and float cells the second.
  std::optional<int64_t> cutoff;
  std::optional<double> floatCutoff;
  Array<int64_t> potentials;
  Array<double> floatPotentials;
  // The weights from before reweighting. A plan of release 0.1.0 lacks them, and then no distance is repaired.
  std::optional<Array<double>> signedWeights;
  // Null if the job has none. The context sets their limits.
  std::shared_ptr<Folds> folds;
  // Null without --along.
  std::shared_ptr<const AlongMeter> along;
};

class SinkContext : public SinkContextOptions {
 public:
  // Throws an argument error unless the options agree with each other.
  explicit SinkContext(SinkContextOptions options);

  bool hasCutoff() const { return cutoff || floatCutoff; }
  bool reweighted() const { return !potentials.empty() || !floatPotentials.empty(); }
  // Whether a row keeps only the targets that are near enough.
  bool isSparse() const { return hasCutoff() || nearest; }
  // Whether some reached cells of a row are left out.
  bool dropsCells() const { return isSparse() || !columns.whole(); }
  // No integer or float cell above these is kept. With potentials the cutoff has to wait for restore().
  int64_t limit() const;
  double floatLimit() const;
  // Whether every row has the same columns, and each of their cells is already a true distance.
  bool takesWholeRows() const;

  // Whether the vertex is the departure of a split vertex. Its arrival is the next one.
  bool isSplit(uint32_t vertex) const { return arrivalAxis_ && arrivalAxis_->holds(vertex + 1); }
  // The number of a vertex, and the count of them, in the user's graph.
  uint32_t original(uint32_t vertex) const { return vertex - (arrivalAxis_ ? arrivalAxis_->before(vertex + 1) : 0); }
  uint32_t originalVertices() const { return graph->vertices() - (arrivals ? arrivals->size() : 0); }

  // Turns the cells of the scratch's entries into true distances, and drops those past the cutoff. Returns whether it
  // has also found their `paths`, in the scratch's tree.
  bool restore(uint32_t source, Scratch& scratch, bool paths) const;
  // Writes the entries' distances in the stored type, or throws an input error that names a type that holds them.
  void convert(std::span<const Entry> entries, void* values) const;

  std::unique_ptr<Scratch> borrowScratch() const;
  void returnScratch(std::unique_ptr<Scratch> scratch) const;

  const std::optional<PairIndex> pairIndex;
  const Axis rows;
  const Axis columns;
  const std::optional<NearestTargets> nearestTargets;

 private:
  std::optional<Axis> arrivalAxis_;
  std::optional<RowRepair> repair_;
  mutable std::mutex mutex_;
  mutable std::vector<std::unique_ptr<Scratch>> spare_;
};

}  // namespace minplus::results
