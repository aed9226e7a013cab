#include "native/cuda/search/wave_worker.hpp"

namespace minplus::cuda {

size_t WaveSize::deviceBytes(const Program& program) const {
  return WaveRunner::deviceBytes(program, searches) + RowFolder::deviceBytes(program, sources(program)) +
         Delivery::deviceBytes(program, searches, stagedRows);
}

void WaveSize::shrink(const Program& program) {
  const bool rowsAreLarger = stagedRows > 1 && stagedRows * program.format.pitch > searches * program.workspaceBytes;
  uint32_t& count = searches == 1 || rowsAreLarger ? stagedRows : searches;
  count -= blocksFor(count, 4);
  stagedRows = std::min<size_t>(stagedRows, sources(program));
}

WaveWorker::WaveWorker(Gpu& gpu, const Program& program, const LaunchSettings& settings, WaveSize size)
    : program_(program),
      folder_(gpu, program, size.sources(program)),
      delivery_(gpu, program, folder_, size.searches, size.stagedRows),
      runner_(gpu, program, settings, size.searches) {}

void WaveWorker::ask(size_t first, size_t count, const RowSink& sink) {
  first_ = first;
  count_ = count;
  runner_.want(WantedTargets::of(sink, first, due(), runner_.maxWantedWords()));
}

void WaveWorker::start(std::span<const uint32_t> sources, size_t count, uint32_t inFlight, const RowSink& sink) {
  using Need = WaveRunner::Need;
  state_ = State::searching;
  sources_.assign(sources.begin(), sources.end());
  if (trees) trees->forget();
  ask(0, count, sink);
  // The targets of a later batch are not known yet.
  const Need need = sink.takesTotals() ? Need::totals : count == sources.size() ? Need::wanted : Need::everything;
  runner_.start(sources, inFlight, need);
}

void WaveWorker::deliver(size_t first, size_t count, RowSink& sink) {
  if (state_ == State::saturated) {
    first_ = first;
    count_ = count;
    return;
  }
  state_ = State::delivering;
  ask(first, count, sink);
  beginDelivery(sink);
}

void WaveWorker::resume(RowSink& sink, Pool& pool) {
  if (state_ == State::searching) {
    if (!runner_.finished()) return;
    state_ = State::folding;
    Wave wholeRows = runner_.wave();
    wholeRows.wanted = nullptr;
    return folder_.queue({runner_.stream(), program_, wholeRows, 0, wholeRows.sourceCount});
  }
  runner_.stream().synchronize();
  if (state_ == State::folding) return takeTotals(sink);
  delivery_.handOver(sink, pool);
  queueDelivery();
}

void WaveWorker::takeTotals(RowSink& sink) {
  totals_.clear();
  for (size_t row = 0; row < sources_.size(); ++row) {
    const PartialTotals& totals = totals_.emplace_back(folder_[row]);
    if (totals.greatest < program_.exactBelow || totals.reached == program_.format.vertices) continue;
    state_ = State::saturated;
    return;
  }
  state_ = State::delivering;
  beginDelivery(sink);
}

void WaveWorker::beginDelivery(RowSink& sink) {
  TreeGrower* growing = sink.keepsPaths() ? trees.get() : nullptr;
  RowSummer* summing = summer && summer->takes(sink.folds().get()) ? summer.get() : nullptr;
  delivery_.begin({static_cast<uint32_t>(first_), due(), totals_, runner_.wanted().longest, growing, summing}, sink);
  queueDelivery();
}

void WaveWorker::queueDelivery() {
  if (delivery_.done()) {
    state_ = State::delivered;
  } else {
    delivery_.queue(runner_.stream(), runner_.wave());
  }
}

}  // namespace minplus::cuda
