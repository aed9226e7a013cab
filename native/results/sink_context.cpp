#include "native/results/sink_context.hpp"

#include <cmath>
#include <string>

namespace minplus::results {
namespace {

template <class T>
bool holds(Int128 value) {
  return value >= std::numeric_limits<T>::min() && value < std::numeric_limits<T>::max();
}

const char* typeThatHolds(Int128 value, bool isSigned) {
  if (value < 0 || isSigned) return holds<int16_t>(value) ? "int16" : holds<int32_t>(value) ? "int32" : "int64";
  return holds<uint16_t>(value) ? "uint16" : holds<uint32_t>(value) ? "uint32" : "uint64";
}

template <class Number>
[[noreturn]] void refuse(Number distance, Stored type, const char* better) {
  std::array<char, kNumberRoom> text{};
  throw Error(Fault::input, "the distance " + std::string(text.data(), writeNumber(text.data(), distance)) +
                                " does not fit " + nameOf(type) + ". Leave out --dtype, or choose " + better +
                                " or a wider type.");
}

template <class T>
T fromInteger(Int128 distance, Stored type) {
  if constexpr (std::is_integral_v<T>) {
    if (!holds<T>(distance)) refuse(distance, type, typeThatHolds(distance, std::is_signed_v<T>));
  }
  return static_cast<T>(distance);
}

template <class T>
T fromReal(double distance, Stored type) {
  if constexpr (std::is_integral_v<T>) {
    if (distance != std::floor(distance) || std::abs(distance) >= 0x1p63) refuse(distance, type, "float64");
    return fromInteger<T>(static_cast<int64_t>(distance), type);
  } else {
    if (!(std::abs(distance) <= std::numeric_limits<T>::max())) refuse(distance, type, "float64");
    return static_cast<T>(distance);
  }
}

std::optional<PairIndex> indexPairs(const SinkContextOptions& options) {
  if (!options.pairs) return std::nullopt;
  require(!options.sources && !options.targets, "pairs exclude sources and targets");
  return PairIndex(options.graph->vertices(), options.pairs->span());
}

}  // namespace

SinkContext::SinkContext(SinkContextOptions options)
    : SinkContextOptions(std::move(options)),
      pairIndex(indexPairs(*this)),
      rows(graph->vertices(), pairIndex ? pairIndex->sources() : sources),
      columns(graph->vertices(), targets),
      nearestTargets(nearestTargetsOf(*this)) {
  if (arrivals) {
    arrivalAxis_.emplace(graph->vertices(), arrivals);
    require(!arrivalAxis_->holds(0) && (targets || pairs), "arrivals must follow their departures, and need targets");
  }
  require((cell == Cell::bit) == (type == Stored::boolean), "bit cells, and only they, are stored as bool");
  require(cell != Cell::bit || (!hasCutoff() && !reweighted()), "bit cells take no cutoff and no potentials");
  require(isFloat(cell) ? !cutoff && potentials.empty() && decimals == 0 : !floatCutoff && floatPotentials.empty(),
          "the cutoff, the potentials and the decimals must suit the cell type");
  require(!reweighted() || potentials.size() + floatPotentials.size() == graph->vertices(),
          "there must be one potential for each vertex");
  require(isInteger(predecessorType) &&
              withStored(predecessorType, [&](auto fill) { return static_cast<double>(fill) >= originalVertices(); }),
          "the type of predecessors must hold every vertex");
  if (folds) {
    require(cell != Cell::bit, "folds need distances");
    folds->floatLimit = floatLimit();
    folds->limit = isFloat(cell) ? toCell<uint64_t>(std::max(0.0, floatLimit())) : std::max<int64_t>(0, limit());
  }
  if (!signedWeights) return;
  require(!floatPotentials.empty() && signedWeights->size() == graph->arcs() &&
              std::all_of(signedWeights->begin(), signedWeights->end(),
                          [](double weight) { return std::isfinite(weight); }),
          "signed weights need float potentials, and there must be a finite one for each arc");
  repair_.emplace(std::make_shared<Graph>(graph->offsets, graph->targets, *signedWeights, graph->directed),
                  floatPotentials);
}

bool SinkContext::takesWholeRows() const {
  return !pairIndex && !nearest && !reweighted() && cutoff.value_or(0) >= 0 && floatCutoff.value_or(0) >= 0;
}

int64_t SinkContext::limit() const {
  const int64_t largest = (UINT64_MAX >> (65 - 8 * cellBytes(cell, 1))) - 1;
  return cutoff && !reweighted() ? std::min(*cutoff, largest) : largest;
}

double SinkContext::floatLimit() const {
  constexpr double kLargest = std::numeric_limits<double>::max();
  return floatCutoff && !reweighted() ? std::min(*floatCutoff, kLargest) : kLargest;
}

bool SinkContext::restore(uint32_t source, Scratch& scratch, bool paths) const {
  if (!reweighted()) return false;
  std::vector<Entry>& entries = scratch.entries;
  if (!potentials.empty()) {
    for (Entry& entry : entries) {
      const Int128 distance = Int128{entry.integer} - potentials[source] + potentials[entry.target];
      if (!holds<int64_t>(distance)) refuse(distance, Stored::int64, "float64");
      entry.integer = static_cast<int64_t>(distance);
    }
  }
  const bool hasTree = repair_ && repair_->restore(source, scratch, paths);
  if (!repair_ && !floatPotentials.empty()) {
    for (Entry& entry : entries) entry.real += floatPotentials[entry.target] - floatPotentials[source];
  }
  if (cutoff) std::erase_if(entries, [limit = *cutoff](const Entry& entry) { return entry.integer > limit; });
  if (floatCutoff) std::erase_if(entries, [limit = *floatCutoff](const Entry& entry) { return entry.real > limit; });
  return hasTree;
}

void SinkContext::convert(std::span<const Entry> entries, void* values) const {
  if (type == Stored::boolean) {
    std::fill_n(static_cast<uint8_t*>(values), entries.size(), 1);
    return;
  }
  withStored(type, [&]<class T>(T) {
    T* out = static_cast<T*>(values);
    if (isFloat(cell) || decimals > 0) {
      for (const Entry& entry : entries) {
        *out++ = fromReal<T>(decimals > 0 ? unscale(entry.integer, decimals) : entry.real, type);
      }
    } else {
      for (const Entry& entry : entries) *out++ = fromInteger<T>(entry.integer, type);
    }
  });
}

std::unique_ptr<Scratch> SinkContext::borrowScratch() const {
  const std::lock_guard lock(mutex_);
  if (spare_.empty()) return std::make_unique<Scratch>();
  std::unique_ptr<Scratch> scratch = std::move(spare_.back());
  spare_.pop_back();
  return scratch;
}

void SinkContext::returnScratch(std::unique_ptr<Scratch> scratch) const {
  const std::lock_guard lock(mutex_);
  spare_.push_back(std::move(scratch));
}

}  // namespace minplus::results
