// The workers of one program, which concurrent batches borrow. Waves and streams shrink until they fit options.memory
// and the device.
#pragma once

#include <condition_variable>
#include <list>
#include <mutex>
#include <optional>

#include "native/cuda/search/wave_worker.hpp"

namespace minplus::cuda {

class WaveWorkers {
 public:
  WaveWorkers(Gpu& gpu, const Graph& graph, Program program, const LaunchSettings& settings,
              const BatchOptions& options);

  const Program& program() const { return program_; }
  // The most searches in one wave.
  uint32_t searches() const { return size_.searches; }

  struct Lease {
    // Null if none was free. Dropping it gives the worker back.
    std::shared_ptr<WaveWorker> worker;
    // If `held` is not 0, the worker's wave has that many of the first sources already, from index `first` on.
    size_t first = 0;
    size_t held = 0;
  };

  // Borrows the worker whose wave has the first of the sources, or else one for a new wave of them all. The first
  // `count` are for this sink, and the rest for later ones.
  Lease lease(std::span<const uint32_t> sources, size_t count, const RowSink& sink, bool wait);

 private:
  struct Slot {
    std::unique_ptr<WaveWorker> worker;
    bool leased = false;
    // The sources that its wave has for later sinks, which come after `firstAhead` others.
    std::vector<uint32_t> ahead{};
    size_t firstAhead = 0;
    bool totalsOnly = false;
  };
  using Slots = std::list<Slot>;

  bool addWorker();
  Slots::iterator freeSlot();
  std::unique_ptr<TreeGrower> makeTrees();
  std::unique_ptr<RowSummer> makeSummer(const std::shared_ptr<const Folds>& folds);
  std::shared_ptr<WaveWorker> lend(Slots::iterator slot);

  Gpu& gpu_;
  const Graph& graph_;
  const Program program_;
  const LaunchSettings& settings_;
  WaveSize size_{};
  uint32_t maxWorkers_;
  // What the waves leave of the memory allowed.
  uint64_t spareBytes_ = 0;

  std::mutex mutex_;
  std::condition_variable returned_;
  std::optional<TreeGraph> treeGraph_;
  std::optional<DeviceFolds> folds_;
  // The one that was borrowed longest ago comes first.
  Slots slots_;
};

}  // namespace minplus::cuda
