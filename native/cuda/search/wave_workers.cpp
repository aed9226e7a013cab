#include "native/cuda/search/wave_workers.hpp"

#include <algorithm>

#include "native/cuda/search/builder.hpp"

namespace minplus::cuda {
namespace {

// Enough searches to fill any GPU, and within the limit on the height of a grid.
constexpr uint32_t kMaxSearches = 8192;
// Large enough for a copy at full speed, and small enough to pin for every stream.
constexpr size_t kStagedBytes = size_t{16} << 20;

}  // namespace

WaveWorkers::WaveWorkers(Gpu& gpu, const Graph& graph, Program program, const LaunchSettings& settings,
                         const BatchOptions& options)
    : gpu_(gpu), graph_(graph), program_(std::move(program)), settings_(settings), maxWorkers_(settings.streams()) {
  const uint64_t budget = roomForWaves(gpu, options, program_);
  const size_t leastBytes = WaveSize{1, 1}.deviceBytes(program_);
  requireRoom(options, program_.sharedBytes + leastBytes);
  maxWorkers_ = std::clamp<uint64_t>(budget / leastBytes, 1, maxWorkers_);
  // The size of a wave bounds the time of its launches. A persistent kernel needs only that its blocks are resident.
  const uint64_t timely =
      program_.persistent ? gpu.properties.multiProcessorCount : settings.maxVisits() / (program_.visits * maxWorkers_);
  size_.searches = std::min<uint64_t>(std::clamp<uint64_t>(timely, 1, kMaxSearches),
                                      blocksFor(blocksFor(options.batchSize, program_.lanes), maxWorkers_));
  size_.stagedRows = std::clamp<size_t>(kStagedBytes / program_.format.pitch, 1,
                                        std::min<size_t>(options.batchSize, size_.sources(program_)));
  while (!size_.isLeast() && size_.deviceBytes(program_) > budget / maxWorkers_) size_.shrink(program_);
  // The other workers are made when there is a wave for them.
  while (!addWorker()) size_.shrink(program_);
  spareBytes_ = budget - std::min<uint64_t>(budget, maxWorkers_ * size_.deviceBytes(program_));
}

// Returns false when memory is short but the solver can go on: with the workers it has, or with smaller ones.
bool WaveWorkers::addWorker() {
  try {
    slots_.push_front({std::make_unique<WaveWorker>(gpu_, program_, settings_, size_)});
    return true;
  } catch (const Error& error) {
    if (error.fault != Fault::outOfMemory || (slots_.empty() && size_.isLeast())) throw;
    return false;
  }
}

// Rows that wait for a later sink are overwritten only if there is no other worker to be had.
WaveWorkers::Slots::iterator WaveWorkers::freeSlot() {
  const auto unused = std::ranges::find_if(slots_, [](const Slot& slot) { return !slot.leased && slot.ahead.empty(); });
  if (unused != slots_.end()) return unused;
  if (slots_.size() < maxWorkers_) {
    if (addWorker()) return slots_.begin();
    if (slots_.empty()) throw Error(Fault::outOfMemory, "the GPU has no memory left for a wave of searches");
    maxWorkers_ = slots_.size();
  }
  return std::ranges::find(slots_, false, &Slot::leased);
}

// Null if the waves have left no room.
std::unique_ptr<TreeGrower> WaveWorkers::makeTrees() {
  const uint64_t room = spareBytes_ - std::min(spareBytes_, TreeGraph::deviceBytes(graph_));
  const uint64_t rows =
      std::min<uint64_t>(room / settings_.streams() / TreeGrower::deviceBytes(program_), size_.sources(program_));
  if (rows == 0) return nullptr;
  if (!treeGraph_) treeGraph_.emplace(gpu_, graph_, program_.format.cell);
  return std::make_unique<TreeGrower>(gpu_, program_, *treeGraph_, rows, size_.stagedRows);
}

// Null if the waves have left no room.
std::unique_ptr<RowSummer> WaveWorkers::makeSummer(const std::shared_ptr<const Folds>& folds) {
  const size_t rows = size_.sources(program_);
  const size_t bytes = DeviceFolds::deviceBytes(*folds) + maxWorkers_ * RowSummer::deviceBytes(program_, *folds, rows);
  if (bytes > spareBytes_) return nullptr;
  try {
    if (!folds_ || folds_->folds != folds) folds_.emplace(gpu_, folds);
    return std::make_unique<RowSummer>(gpu_, program_, *folds_, rows);
  } catch (const Error& error) {
    if (error.fault != Fault::outOfMemory) throw;
    return nullptr;
  }
}

WaveWorkers::Lease WaveWorkers::lease(std::span<const uint32_t> sources, size_t count, const RowSink& sink, bool wait) {
  const auto holdsFirst = [&](const Slot& slot) {
    return std::ranges::binary_search(slot.ahead, sources[0]) && (!slot.totalsOnly || sink.takesTotals());
  };
  for (std::unique_lock lock(mutex_);; returned_.wait(lock)) {
    auto slot = std::ranges::find_if(slots_, holdsFirst);
    if (slot != slots_.end() && !slot->leased) {
      const auto first = std::ranges::lower_bound(slot->ahead, sources[0]);
      const auto end = std::mismatch(first, slot->ahead.end(), sources.begin(), sources.begin() + count).first;
      return {lend(slot), slot->firstAhead + (first - slot->ahead.begin()), static_cast<size_t>(end - first)};
    }
    if (slot == slots_.end() && (slot = freeSlot()) != slots_.end()) {
      if (sink.keepsPaths() && !slot->worker->trees) slot->worker->trees = makeTrees();
      if (sink.folds() && !slot->worker->summer) slot->worker->summer = makeSummer(sink.folds());
      slot->ahead.assign(sources.begin() + count, sources.end());
      slot->firstAhead = count;
      slot->totalsOnly = sink.takesTotals();
      return {lend(slot)};
    }
    if (!wait) return {};
  }
}

// A worker that comes back in the middle of a wave was interrupted, and is not used again.
std::shared_ptr<WaveWorker> WaveWorkers::lend(Slots::iterator slot) {
  slot->leased = true;
  slots_.splice(slots_.end(), slots_, slot);
  return {slot->worker.get(), [this, slot](WaveWorker* worker) {
            const std::lock_guard lock(mutex_);
            slot->leased = false;
            if (!worker->idle()) slots_.erase(slot);
            returned_.notify_all();
          }};
}

}  // namespace minplus::cuda
