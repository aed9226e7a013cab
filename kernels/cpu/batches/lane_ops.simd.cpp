#include "kernels/cpu/batches/lane_ops.hpp"

#include "kernels/cpu/batches/lane_folds.hpp"
#include "kernels/cpu/batches/lane_vector.hpp"

namespace minplus::cpu::MINPLUS_ISA {
namespace {

// One of the tolerances that kernels/cpu/path_tree.cpp steps through, and far more than sums in another order differ.
constexpr double kNearlyTight = 1 + 0x1p-37;

template <class T>
constexpr Cell kCellOf = std::is_floating_point_v<T> ? (sizeof(T) == 4 ? Cell::float32 : Cell::float64)
                         : sizeof(T) == 1            ? Cell::uint8
                         : sizeof(T) == 2            ? Cell::uint16
                         : sizeof(T) == 4            ? Cell::uint32
                                                     : Cell::uint64;

// The count, sum and maximum of the finite lanes of one vector, over a run of vertices short enough not to wrap.
template <class T>
class Tally {
 public:
  static constexpr uint32_t kLongestRun = sizeof(T) == 1 ? 255 : 4096;

  template <class Mask>
  void add(Vector<T> cells, Mask finite) {
    const Vector<T> values = finite ? cells : Vector<T>{};
    count_ = finite ? count_ + 1 : count_;
    max_ = greater(max_, values);
    addToSum(values);
  }

  void addToSum(Vector<T> values) {
    if constexpr (std::is_same_v<T, double>) {
      low_ += values;
    } else if constexpr (std::is_same_v<T, float>) {
      low_ += __builtin_convertvector(reinterpret_cast<const Half*>(&values)[0], Vector<double>);
      high_ += __builtin_convertvector(reinterpret_cast<const Half*>(&values)[1], Vector<double>);
    } else {
      // Widening costs shuffles. Instead, whole words are summed modulo their size, and their upper halves apart.
      low_ += reinterpret_cast<Vector<Word>>(values);
      high_ += reinterpret_cast<Vector<Word>>(values) >> kHalfBits;
    }
  }

  // Adds kFoldBlock vectors that lie `kStride` apart, without the lanes above `limit`.
  template <size_t kStride>
  void addBlock(const Vector<T>* cells, T limit) {
    if constexpr (std::is_same_v<T, uint32_t>) {
      // Mostly every lane counts, and is small enough to be summed as it is.
      Vector<T> max{};
      Vector<T> sum{};
#pragma GCC unroll 8
      for (size_t index = 0; index < kFoldBlock; ++index) {
        max = greater(max, cells[index * kStride]);
        sum += cells[index * kStride];
      }
      if (!anySet(bitsOf(max > lesser<T>(limit, UINT32_MAX / kFoldBlock)))) {
        count_ += T{kFoldBlock};
        max_ = greater(max_, max);
        return addToSum(sum);
      }
    }
    // A copy can live in registers.
    Tally tally = *this;
#pragma GCC unroll 2
    for (size_t index = 0; index < kFoldBlock; ++index)
      tally.add(cells[index * kStride], cells[index * kStride] <= limit);
    *this = tally;
  }

  void pass(Vector<T> cells) {
    if constexpr (std::is_integral_v<T>) passed_ = greater(passed_, cells != kFar<T> ? cells : Vector<T>{});
  }

  // Takes a copy, so that the tally itself can live in registers.
  [[gnu::noinline]] static void flush(Tally tally, LaneTotals* totals) {
#pragma GCC unroll 1
    for (size_t lane = 0; lane < kLanes<T>; ++lane) {
      RowTotals& total = totals[lane].counted;
      total.reached += static_cast<uint64_t>(tally.count_[lane]);
      if constexpr (std::is_floating_point_v<T>) {
        total.floatSum += lane < kLanes<double> ? tally.low_[lane] : tally.high_[lane % kLanes<double>];
        total.floatMax = greater<double>(total.floatMax, tally.max_[lane]);
      } else {
        const size_t word = sizeof(T) == 8 ? lane : lane / 2;
        const Word upper = tally.high_[word];
        const Word lower = tally.low_[word] - (upper << kHalfBits);
        total.sum += sizeof(T) == 8 ? (Uint128{upper} << kHalfBits) + lower : lane % 2 == 0 ? lower : upper;
        total.max = greater<uint64_t>(total.max, tally.max_[lane]);
        totals[lane].maxPassed = greater<uint64_t>(totals[lane].maxPassed, tally.passed_[lane]);
      }
    }
  }

 private:
  using IntegerWord =
      std::conditional_t<sizeof(T) == 1, uint16_t, std::conditional_t<sizeof(T) == 2, uint32_t, uint64_t>>;
  using Word = std::conditional_t<std::is_floating_point_v<T>, double, IntegerWord>;
  using Half = Vector<float, kVectorBytes / 2>;
  static constexpr unsigned kHalfBits = sizeof(Word) * 4;

  Vector<T> count_{};
  Vector<T> max_{};
  Vector<T> passed_{};
  Vector<Word> low_{};
  Vector<Word> high_{};
};

// The loops for vertices of `Width` vectors of T.
template <class T, size_t Width>
struct Loops {
  using Weight = LaneWeight<T>;

  static constexpr size_t kCount = Width * kLanes<T>;

  struct Lanes {
    Vector<T> part[Width];
  };

  template <class Body>
  [[gnu::always_inline]] static void eachPart(Body body) {
#pragma GCC unroll 4
    for (size_t part = 0; part < Width; ++part) body(part);
  }

  static Vector<T> broadcast(Weight weight) { return reinterpret_cast<Vector<T>>(splat(weight)); }

  static Vector<T> add(Vector<T> a, Vector<T> b) {
    if constexpr (sizeof(T) <= 2) {
      return addSaturating(a, b);
    } else {
      return a + b;
    }
  }

  static Lanes copyOf(const Lanes& from) {
    Lanes copy;
    eachPart([&](size_t part) { copy.part[part] = from.part[part]; });
    return copy;
  }

  static Lanes far() {
    Lanes lanes;
    eachPart([&](size_t part) { lanes.part[part] = splat(kFar<T>); });
    return lanes;
  }

  static void relax(Lanes& best, const Lanes& from, Weight weight) {
    const Vector<T> weights = broadcast(weight);
    eachPart([&](size_t part) { best.part[part] = lesser(best.part[part], add(from.part[part], weights)); });
  }

  // Stores `lanes`, and says whether that changed anything.
  static bool replace(Lanes& to, const Lanes& lanes) {
    Bits changes{};
    eachPart([&](size_t part) {
      changes |= bitsOf(to.part[part]) ^ bitsOf(lanes.part[part]);
      to.part[part] = lanes.part[part];
    });
    return anySet(changes);
  }

  static void gather(Lanes& best, const Lanes* cells, const LaneArcs& in, size_t first, size_t end) {
    const auto* weights = static_cast<const Weight*>(in.weights);
    for (size_t arc = first; arc < end; ++arc) relax(best, cells[in.ends[arc]], weights[arc]);
  }

  static void fill(void* cells, size_t slots) {
    for (size_t index = 0; index < slots * Width; ++index) static_cast<Vector<T>*>(cells)[index] = splat(kFar<T>);
  }

  static void spread(void* buffer, uint32_t slot, const uint32_t* ends, const void* weights, size_t first,
                     size_t count) {
    auto* cells = static_cast<Lanes*>(buffer);
    const Lanes from = copyOf(cells[slot]);
    for (size_t arc = 0; arc < count; ++arc) {
      relax(cells[ends[arc]], from, static_cast<const Weight*>(weights)[first + arc]);
    }
  }

  static uint64_t pull(void* buffer, const LaneArcs& arcs, uint32_t count, uint32_t maxArcs, bool backwards,
                       uint8_t* dirty) {
    auto* cells = static_cast<Lanes*>(buffer);
    const LaneArcs in = arcs;
    const uint32_t step = backwards ? UINT32_MAX : 1;
    uint64_t relaxed = 0;
    for (uint32_t slot = backwards ? count - 1 : 0; slot < count; slot += step) {
      const size_t first = in.offsets[slot];
      const size_t end = lesser<size_t>(in.offsets[slot + 1], first + maxArcs);
      Lanes best = copyOf(cells[slot]);
      gather(best, cells, in, first, end);
      dirty[slot] = replace(cells[slot], best);
      relaxed += end - first;
    }
    return relaxed;
  }

  static uint64_t pullHalf(void* buffer, const LaneArcs& arcs, const HalfPass& given, uint8_t* dirty) {
    auto* cells = static_cast<Lanes*>(buffer);
    const LaneArcs in = arcs;
    const HalfPass pass = given;
    const uint32_t step = pass.backwards ? UINT32_MAX : 1;
    uint64_t relaxed = 0;
    for (uint32_t slot = pass.backwards ? pass.count - 1 : 0; slot < pass.count; slot += step) {
      const uint64_t before = relaxed;
      Lanes best = far();
      for (size_t arc = pass.starts[slot], end = pass.stops[slot]; arc < end; ++arc) {
        if (pass.stale[in.ends[arc]] == 0) continue;
        relax(best, cells[in.ends[arc]], static_cast<const Weight*>(in.weights)[arc]);
        ++relaxed;
      }
      bool fell = false;
      if (relaxed > before) {
        eachPart([&](size_t part) { best.part[part] = lesser(best.part[part], cells[slot].part[part]); });
        fell = replace(cells[slot], best);
      }
      dirty[slot] = fell;
      pass.stale[slot] |= fell;
    }
    return relaxed;
  }

  static uint64_t push(void* buffer, const LaneArcs& arcs, uint32_t count, bool backwards, uint8_t* dirty) {
    auto* cells = static_cast<Lanes*>(buffer);
    const LaneArcs out = arcs;
    const uint32_t words = (count + 7) / 8;
    const uint32_t step = backwards ? UINT32_MAX : 1;
    uint64_t relaxed = 0;
    for (uint32_t word = backwards ? words - 1 : 0; word < words; word += step) {
      for (;;) {
        uint64_t flags = 0;
        std::memcpy(&flags, dirty + size_t{word} * 8, sizeof flags);
        if (flags == 0) break;
        const uint32_t slot = word * 8 + (backwards ? 63 - std::countl_zero(flags) : std::countr_zero(flags)) / 8;
        dirty[slot] = 0;
        const Lanes from = copyOf(cells[slot]);
        const size_t end = out.offsets[slot + 1];
        relaxed += end - out.offsets[slot];
        for (size_t arc = out.offsets[slot]; arc < end; ++arc) {
          const uint32_t head = out.ends[arc];
          Lanes best = copyOf(cells[head]);
          relax(best, from, static_cast<const Weight*>(out.weights)[arc]);
          dirty[head] |= replace(cells[head], best);
        }
      }
    }
    return relaxed;
  }

  // Gathers the lanes of the steps that are folded, and folds and totals each full block.
  class FoldQueue {
   public:
    explicit FoldQueue(const Descent& descent) : folds_(descent.folds->folds), sums_(descent.sums) {}

    // The greatest lane within the cutoff.
    T limit() const {
      if constexpr (std::is_floating_point_v<T>) {
        return static_cast<T>(lesser<double>(folds_.floatLimit, std::numeric_limits<T>::max()));
      } else {
        return static_cast<T>(lesser<uint64_t>(folds_.limit, kFar<T> - 1));
      }
    }

    [[gnu::always_inline]] void push(const Lanes& lanes, Tally<T>* tallies) {
      eachPart([&](size_t part) { block_[size_].part[part] = lanes.part[part]; });
      if (++size_ == kFoldBlock) flush(tallies);
    }

    [[gnu::noinline]] void flush(Tally<T>* tallies) {
      if (size_ == 0) return;
      fill(block_ + size_, kFoldBlock - size_);
      eachPart([&](size_t part) { tallies[part].template addBlock<Width>(&block_[0].part[part], limit()); });
      const uint64_t most = std::is_floating_point_v<T> ? 0 : static_cast<uint64_t>(limit());
      sumLanes(folds_, {kCellOf<T>, block_, most}, kCount, done_, sums_);
      done_ += kFoldBlock;
      size_ = 0;
    }

   private:
    const Folds& folds_;
    double* sums_;
    size_t done_ = 0;
    size_t size_ = 0;
    Lanes block_[kFoldBlock];
    static_assert(sizeof(Lanes) <= kMaxFoldedBytes);
  };

  [[gnu::always_inline]] static Lanes settle(Lanes* cells, const Descent& descent, uint32_t step, const Seed*& seed) {
    if (step < descent.core) return copyOf(cells[step]);
    Lanes best = far();
    if (seed->step == step) best = copyOf(static_cast<const Lanes*>(descent.seedCells)[seed++->slot]);
    gather(best, cells, descent.arcs, descent.arcs.offsets[step], descent.arcs.offsets[step + 1]);
    Lanes& to = cells[descent.slots != nullptr ? descent.slots[step] : step];
    eachPart([&](size_t part) { to.part[part] = best.part[part]; });
    return best;
  }

  // isReached(vector) gives the mask of the lanes that count.
  template <class IsReached>
  [[gnu::always_inline]] static void tally(Tally<T>* tallies, const Descent& descent, uint32_t step, const Lanes& lanes,
                                           IsReached isReached) {
    if (descent.counted == nullptr || descent.counted[step] != 0) {
      eachPart([&](size_t part) { tallies[part].add(lanes.part[part], isReached(lanes.part[part])); });
    } else {
      eachPart([&](size_t part) { tallies[part].pass(lanes.part[part]); });
    }
  }

  static void descend(void* buffer, const Descent& given, LaneTotals* totals) {
    auto* cells = static_cast<Lanes*>(buffer);
    if (given.folds != nullptr) return descendFolding(cells, given, totals);
    const Descent descent = given;
    const Seed* seed = descent.seeds;
    for (uint32_t index = 0; index < descent.count;) {
      Tally<T> tallies[Width];
      for (const uint32_t end = lesser(descent.count, index + Tally<T>::kLongestRun); index < end; ++index) {
        const uint32_t step = descent.steps != nullptr ? descent.steps[index] : index;
        tally(tallies, descent, step, settle(cells, descent, step, seed), [](auto part) { return part != kFar<T>; });
      }
      eachPart([&](size_t part) { Tally<T>::flush(tallies[part], totals + part * kLanes<T>); });
    }
  }

  [[gnu::noinline]] static void descendFolding(Lanes* cells, const Descent& given, LaneTotals* totals) {
    const Descent descent = given;
    const Seed* seed = descent.seeds;
    const uint8_t* folded = descent.folds->folded.data();
    FoldQueue queue(given);
    const Vector<T> limit = splat(queue.limit());
    for (uint32_t step = 0; step < descent.count;) {
      Tally<T> tallies[Width];
      // The queue may still hold steps of the run before.
      for (const uint32_t end = lesser<uint32_t>(descent.count, step + Tally<T>::kLongestRun - kFoldBlock); step < end;
           ++step) {
        const Lanes best = settle(cells, descent, step, seed);
        if (folded[step] != 0) {
          queue.push(best, tallies);
        } else {
          tally(tallies, descent, step, best, [&](auto part) { return part <= limit; });
        }
      }
      if (step == descent.count) queue.flush(tallies);
      eachPart([&](size_t part) { Tally<T>::flush(tallies[part], totals + part * kLanes<T>); });
    }
  }

  static void choose(const void* buffer, const LaneArcs& arcs, uint32_t count, void* choices) {
    using Choice = std::conditional_t<std::is_integral_v<T>, T, std::conditional_t<sizeof(T) == 4, uint32_t, uint64_t>>;
    const auto* cells = static_cast<const Lanes*>(buffer);
    const LaneArcs in = arcs;
    const Vector<Choice> none{};
    const Vector<Choice> undecided = splat(kUndecided<Choice>);
    for (size_t slot = 0; slot < count; ++slot) {
      Lanes most = copyOf(cells[slot]);
      if constexpr (std::is_floating_point_v<T>)
        eachPart([&](size_t part) { most.part[part] *= static_cast<T>(kNearlyTight); });
      Vector<Choice> chosen[Width] = {};
      Vector<Choice> number{};
      for (size_t arc = in.offsets[slot], end = in.offsets[slot + 1]; arc < end; ++arc) {
        const Lanes& from = cells[in.ends[arc]];
        const Vector<T> weight = broadcast(static_cast<const Weight*>(in.weights)[arc]);
        // A number that outgrows a narrow lane stays undecided.
        if constexpr (sizeof(T) <= 2) {
          number = addSaturating(number, splat(Choice{1}));
        } else {
          number += 1;
        }
        eachPart([&](size_t part) {
          const Vector<Choice> ifTight = chosen[part] == none ? number : undecided;
          chosen[part] = add(from.part[part], weight) <= most.part[part] ? ifTight : chosen[part];
        });
      }
      eachPart([&](size_t part) {
        const Vector<Choice> ifReached = chosen[part] == none ? undecided : chosen[part];
        static_cast<Vector<Choice>*>(choices)[slot * Width + part] =
            cells[slot].part[part] == kFar<T> ? none : ifReached;
      });
    }
  }

  static void survives(const void* toCells, const void* fromCells, uint32_t tail, const uint32_t* ends,
                       const void* weights, size_t count, uint8_t* verdicts) {
    const Lanes to = copyOf(static_cast<const Lanes*>(toCells)[tail]);
    for (size_t arc = 0; arc < count; ++arc) {
      const Lanes& from = static_cast<const Lanes*>(fromCells)[ends[arc]];
      const Vector<T> weight = broadcast(static_cast<const Weight*>(weights)[arc]);
      Vector<T> best = weight;
      eachPart([&](size_t part) { best = lesser(best, add(to.part[part], from.part[part])); });
      verdicts[arc] = !anySet(bitsOf(best) ^ bitsOf(weight));
    }
  }

  static LaneOps table() {
    return {sizeof(Lanes), kCount, fill, spread, pull, pullHalf, push, descend, choose, survives};
  }
};

}  // namespace

LaneOps laneOps(Cell lane, bool wide) {
  return withCell(
      lane, [&]<class T>(T) { return wide ? Loops<T, 4>::table() : Loops<T, kNarrowBytes / kVectorBytes>::table(); });
}

}  // namespace minplus::cpu::MINPLUS_ISA
