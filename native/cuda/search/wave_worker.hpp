// One stream, which takes a wave from its sources to a sink: it searches, folds each row, and delivers. The rows stay
// on the device until the next wave, so that one wave can feed the sinks of several batches.
#pragma once

#include "native/cuda/search/delivery.hpp"
#include "native/cuda/search/wave_runner.hpp"

namespace minplus::cuda {

struct WaveSize {
  uint32_t searches;
  uint32_t stagedRows;

  bool isLeast() const { return searches == 1 && stagedRows == 1; }
  size_t sources(const Program& program) const { return size_t{searches} * program.lanes; }
  size_t deviceBytes(const Program& program) const;
  // Takes about a quarter off whichever is larger, the workspaces or the staged rows.
  void shrink(const Program& program);
};

class WaveWorker {
 public:
  WaveWorker(Gpu& gpu, const Program& program, const LaunchSettings& settings, WaveSize size);

  // Searches from all the sources, and delivers the first `count`.
  void start(std::span<const uint32_t> sources, size_t count, uint32_t inFlight, const RowSink& sink);
  // Delivers more rows of that wave, from index `first` on.
  void deliver(size_t first, size_t count, RowSink& sink);
  // Waits for what was queued, and queues what comes next.
  void resume(RowSink& sink, Pool& pool);

  bool idle() const { return state_ == State::delivered || state_ == State::saturated; }
  // The sources that it could not deliver, because some lane of the wave may have saturated.
  std::span<const uint32_t> refused() const { return state_ == State::saturated ? due() : due().first(0); }

  // Without it the sink finds the predecessors.
  std::unique_ptr<TreeGrower> trees;
  // Without it the sink takes its folds itself.
  std::unique_ptr<RowSummer> summer;

 private:
  enum class State { searching, folding, delivering, delivered, saturated };

  std::span<const uint32_t> due() const { return std::span(sources_).subspan(first_, count_); }
  void ask(size_t first, size_t count, const RowSink& sink);
  void takeTotals(RowSink& sink);
  void beginDelivery(RowSink& sink);
  void queueDelivery();

  const Program& program_;
  RowFolder folder_;
  Delivery delivery_;
  State state_ = State::delivered;
  std::vector<uint32_t> sources_;
  std::vector<PartialTotals> totals_;
  // The rows being delivered.
  size_t first_ = 0;
  size_t count_ = 0;
  // Declared last, so that its stream ends before the buffers are freed.
  WaveRunner runner_;
};

}  // namespace minplus::cuda
