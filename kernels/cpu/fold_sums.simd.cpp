// A block of cells is read as integers below 2^31 or as doubles, and any other type is first made one of those. A curve
// with one column of amounts then takes one loop. With several, its values are kept for a loop over each column.
#include "kernels/cpu/fold_sums.hpp"

#include <algorithm>

#include "kernels/cpu/parallel_runs.hpp"
#include "kernels/cpu/vector_math.hpp"

#if defined(__AVX2__)
#include <immintrin.h>
#endif

namespace minplus::cpu::MINPLUS_ISA {
namespace {

using V = Vector<double>;
constexpr size_t kWidth = kLanes<double>;
constexpr size_t kRowBlock = kFoldBlock * kWidth;

// A vector of distances. Those that do not count are read as 0, so that they are harmless to any curve.
struct Distances {
#if defined(__AVX512F__)
  using Mask = __mmask8;

  V choose(V ifCounted, V otherwise) const { return _mm512_mask_mov_pd(otherwise, counted, ifCounted); }

  template <bool kPositiveOnly>
  static Distances read(const uint32_t* from, uint32_t most) {
    const __m256i cells = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(from));
    const Mask above = kPositiveOnly ? _mm256_test_epi32_mask(cells, cells) : 0xff;
    const Mask counted = _mm256_mask_cmple_epu32_mask(above, cells, _mm256_set1_epi32(static_cast<int>(most)));
    return {_mm512_maskz_cvtepi32_pd(counted, cells), counted};
  }

  template <bool kPositiveOnly>
  static Distances read(const double* from, double most) {
    const V cells = load(from);
    const Mask above = kPositiveOnly ? _mm512_cmp_pd_mask(cells, V{}, _CMP_GT_OQ) : 0xff;
    const Mask counted = _mm512_mask_cmp_pd_mask(above, cells, splat(most), _CMP_LE_OQ);
    return {_mm512_maskz_mov_pd(counted, cells), counted};
  }
#else
  using Mask = decltype(V{} < V{});

  V choose(V ifCounted, V otherwise) const {
    return reinterpret_cast<V>((reinterpret_cast<Mask>(ifCounted) & counted) |
                               (reinterpret_cast<Mask>(otherwise) & ~counted));
  }

  static V toDoubles(const double* from) { return load(from); }
  static V toDoubles(const uint32_t* from) {
#if defined(__AVX2__)
    return _mm256_cvtepi32_pd(_mm_loadu_si128(reinterpret_cast<const __m128i*>(from)));
#else
    return V{static_cast<double>(from[0]), static_cast<double>(from[1])};
#endif
  }

  template <bool kPositiveOnly, class T>
  static Distances read(const T* from, T most) {
    Distances all{toDoubles(from), {}};
    all.counted = all.values <= static_cast<double>(most);
    if constexpr (kPositiveOnly) all.counted &= all.values > 0;
    return {all.choose(all.values, V{}), all.counted};
  }
#endif

  V values;
  Mask counted;
};

// `count` vectors of cells, `stride` apart. T is uint32_t or double.
template <class T>
struct Block {
  const T* cells;
  size_t stride;
  double limit;
  size_t count = kFoldBlock;

  // Calls visit(first, distances) for each pack of vectors.
  template <class Curve, class Visit>
  [[gnu::always_inline]] void forEachPack(const Fold& fold, Visit visit) const {
    const auto most = static_cast<T>(std::min(limit, fold.reach));
    for (size_t first = 0; first < count; first += Pack::kSize) {
      Distances pack[Pack::kSize];
#pragma GCC unroll 4
      for (size_t index = 0; index < Pack::kSize; ++index) {
        pack[index] = Distances::read<Curve::kPositiveOnly>(cells + (first + index) * stride, most);
      }
      visit(first, pack);
    }
  }

  // Calls use(first, values) with each pack of the curve's values.
  template <class Use>
  [[gnu::always_inline]] void apply(const Fold& fold, Use use) const {
    Curves::with(fold.curve, [&, parameter = fold.parameter]<class Curve>(Curve) {
      forEachPack<Curve>(fold, [&](size_t first, const Distances* pack) {
        const Pack distances = Pack::of([&](size_t index) { return pack[index].values; });
        const Pack values = Curve::template at<VectorMath>(distances, parameter);
        use(first, Pack::of([&](size_t index) { return pack[index].choose(values.at[index], V{}); }));
      });
    });
  }

  // The sum of 1/d, as a/b + 1/d = (ad + b)/bd. The product of a block's integers is far from overflowing.
  template <class Curve>
  V sumOfReciprocals(const Fold& fold) const {
    Pack above{};
    Pack below = Pack{} + 1.0;
    forEachPack<Curve>(fold, [&](size_t, const Distances* pack) {
      const Pack distances = Pack::of([&](size_t index) { return pack[index].values; });
      const Pack nextAbove = above * distances + below;
      const Pack nextBelow = below * distances;
      above = Pack::of([&](size_t index) { return pack[index].choose(nextAbove.at[index], above.at[index]); });
      below = Pack::of([&](size_t index) { return pack[index].choose(nextBelow.at[index], below.at[index]); });
    });
    return Pack::of([&](size_t index) { return above.at[index] / below.at[index]; }).total();
  }

  V sumWithoutAmounts(const Fold& fold) const {
    V sum{};
    bool done = false;
    Curves::with(fold.curve, [&]<class Curve>(Curve) {
      if constexpr (Curve::kReciprocal && std::is_integral_v<T>) {
        sum = sumOfReciprocals<Curve>(fold) * fold.parameter;
        done = true;
      }
    });
    if (!done) apply(fold, [&](size_t, const Pack& values) { sum += values.total(); });
    return sum;
  }
};

// Terms of one sign lose next to nothing within a block, so only the block's own sum is added with its error.
// forEachPack(use) calls use(first, values), and amountsAt(index) gives the amounts of one vector.
template <class ForEachPack, class AmountsAt>
[[gnu::always_inline]] inline V sumOfTerms(ForEachPack forEachPack, AmountsAt amountsAt) {
  Pack sum{};
  forEachPack([&](size_t first, const Pack& values) {
    sum += values * Pack::of([&](size_t index) { return amountsAt(first + index); });
  });
  return sum.total();
}

template <class AmountsAt>
void addCancelling(SumOf<V>& sum, const Pack* values, AmountsAt amountsAt) {
  SumOf<Pack> parts{};
  for (size_t first = 0; first < kFoldBlock; first += Pack::kSize) {
    parts.add(*values++ * Pack::of([&](size_t index) { return amountsAt(first + index); }));
  }
  for (size_t index = 0; index < Pack::kSize; ++index) sum.add(SumOf<V>{parts.high.at[index], parts.low.at[index]});
}

// amountsOf(column) gives an amountsAt. `sums` is laid out as for sumLanes. A short block takes one fold at a time,
// whose amounts have one sign.
template <class T, class AmountsOf>
void foldBlock(const Folds& folds, std::span<const Fold> list, const Block<T> block, AmountsOf amountsOf, double* sums,
               size_t lanes) {
  Pack kept[kFoldBlock / Pack::kSize];
  const auto fromKept = [&](auto use) {
    for (size_t first = 0; first < kFoldBlock; first += Pack::kSize) use(first, kept[first / Pack::kSize]);
  };
  const Fold* keptFor = nullptr;
  for (const Fold& fold : list) {
    SumOf<V> sum{load(sums), load(sums + lanes)};
    const bool isKept = keptFor != nullptr && fold.sharesCurve(*keptFor);
    const bool isShared = isKept || (&fold != &list.back() && fold.sharesCurve((&fold)[1]));
    if (!fold.hasAmounts()) {
      sum.add(block.sumWithoutAmounts(fold));
    } else if (!isShared && folds.cancels[fold.column] == 0) {
      sum.add(sumOfTerms([&](auto use) { block.apply(fold, use); }, amountsOf(fold.column)));
    } else {
      if (!isKept) block.apply(fold, [&](size_t first, const Pack& values) { kept[first / Pack::kSize] = values; });
      keptFor = &fold;
      if (folds.cancels[fold.column] != 0) {
        addCancelling(sum, kept, amountsOf(fold.column));
      } else {
        sum.add(sumOfTerms(fromKept, amountsOf(fold.column)));
      }
    }
    store(sums, sum.high);
    store(sums + lanes, sum.low);
    sums += 2 * lanes;
  }
}

// The block's stride is its number of lanes. Column c of its amounts begins at amounts + c * length.
template <class T>
void foldLanes(const Folds& folds, std::span<const Fold> list, Block<T> block, const double* amounts, size_t length,
               double* sums) {
  const auto broadcasting = [&](uint32_t column) {
    return [own = amounts + column * length](size_t index) { return splat(own[index]); };
  };
  for (size_t lane = 0; lane < block.stride; lane += kWidth, block.cells += kWidth) {
    foldBlock(folds, list, block, broadcasting, sums + lane, block.stride);
  }
}

// Holds the cells of a block as integers below 2^31, or else as doubles.
class PlainCells {
 public:
  // Takes `count` cells from `first` on, and adds some that are not reached, up to `padded`.
  void copy(const FoldedCells& from, size_t first, size_t count, size_t padded) {
    withCell(from.type,
             [&]<class T>(T) { copy(static_cast<const T*>(from.cells) + first, from.limit, count, padded); });
  }

  // Calls visit(cells, limit).
  template <class Visit>
  void visit(const Folds& folds, const FoldedCells& from, Visit visit) const {
    areIntegers_ ? visit(integers_, static_cast<double>(from.limit)) : visit(reals_, folds.floatLimit);
  }

 private:
  static constexpr uint32_t kFar = INT32_MAX;

  template <class T>
  void copy(const T* __restrict cells, uint64_t limit, size_t count, size_t padded) {
    areIntegers_ = std::is_integral_v<T> && sizeof(T) <= 4 && limit < kFar;
    if (areIntegers_) {
      for (size_t index = 0; index < count; ++index)
        integers_[index] = lesser(static_cast<uint32_t>(cells[index]), kFar);
      std::fill(integers_ + count, integers_ + padded, kFar);
      return;
    }
    for (size_t index = 0; index < count; ++index) {
      if constexpr (std::is_integral_v<T>) {
        const double beyond = cells[index] <= limit ? 0 : unreachable<double>;
        reals_[index] = static_cast<double>(static_cast<int64_t>(cells[index])) + beyond;
      } else {
        reals_[index] = cells[index];
      }
    }
    std::fill(reals_ + count, reals_ + padded, unreachable<double>);
  }

  union {
    alignas(kVectorBytes) uint32_t integers_[kFoldBlock * kMaxFoldedBytes];
    double reals_[kFoldBlock * kMaxFoldedBytes / sizeof(float)];
  };
  bool areIntegers_;
};

}  // namespace

void sumRow(const Folds& folds, const FoldedCells& row, const RowVertices& vertices, Sum* sums) {
  std::vector<double> parts(2 * kWidth * folds.list.size());
  std::array<double, kRowBlock> gathered;
  PlainCells plain;
  for (size_t first = 0; first < vertices.count; first += kRowBlock) {
    const size_t count = std::min(kRowBlock, vertices.count - first);
    const auto amountsOf = [&](uint32_t column) {
      const double* all = folds.column(column);
      const bool inPlace = vertices.list.empty() && count == kRowBlock;
      if (!inPlace) {
        for (size_t place = first; place < first + count; ++place) {
          gathered[place - first] = all[vertices.list.empty() ? vertices.first + place : vertices.list[place]];
        }
        std::fill(gathered.begin() + count, gathered.end(), 0);
      }
      const double* amounts = inPlace ? all + vertices.first + first : gathered.data();
      return [amounts](size_t index) { return load(amounts + index * kWidth); };
    };
    plain.copy(row, first, count, kRowBlock);
    plain.visit(folds, row, [&]<class T>(const T* cells, double limit) {
      foldBlock(folds, folds.list, Block<T>{cells, kWidth, limit}, amountsOf, parts.data(), kWidth);
    });
  }
  for (size_t fold = 0; fold < folds.list.size(); ++fold) {
    const double* high = &parts[2 * kWidth * fold];
    sums[fold] = {};
    for (size_t lane = 0; lane < kWidth; ++lane) sums[fold].add(Sum{high[lane], high[kWidth + lane]});
  }
}

void sumLanes(const Folds& folds, const FoldedCells& block, size_t lanes, size_t first, double* sums) {
  const auto limit = static_cast<double>(block.limit);
  const double* amounts = folds.amounts.empty() ? nullptr : folds.column(0) + first;
  if (block.type != Cell::uint32) {
    PlainCells plain;
    plain.copy(block, 0, kFoldBlock * lanes, kFoldBlock * lanes);
    return plain.visit(folds, block, [&]<class T>(const T* cells, double most) {
      foldLanes(folds, folds.list, Block<T>{cells, lanes, most}, amounts, folds.length, sums);
    });
  }
  // No lane of 32 bits has its top bit set, so these are read in place.
  const auto* cells = static_cast<const uint32_t*>(block.cells);
  const auto merges = [&](const Fold& fold) {
    bool separable = false;
    Curves::with(fold.curve, [&]<class Curve>(Curve) { separable = Curve::kSeparable; });
    return separable && fold.hasAmounts() && folds.cancels[fold.column] == 0;
  };
  ParallelRuns runs;
  for (std::span<const Fold> rest = folds.list; !rest.empty();) {
    const std::span<const Fold> sharing(
        rest.begin(), std::ranges::find_if(rest, [&](const Fold& fold) { return !fold.sharesCurve(rest[0]); }));
    const auto sumsOf = [&](const Fold& fold) { return sums + 2 * lanes * (&fold - folds.list.data()); };
    if (lanes == ParallelRuns::kRow && std::ranges::all_of(sharing, merges) && runs.find(cells, rest[0], block.limit)) {
      for (const Fold& fold : sharing) {
        const double* merged = runs.merge(fold, folds.column(fold.column) + first);
        foldLanes(folds, {&fold, 1}, Block<uint32_t>{runs.heads(), lanes, limit, runs.count()}, merged, 0,
                  sumsOf(fold));
      }
    } else {
      foldLanes(folds, sharing, Block<uint32_t>{cells, lanes, limit}, amounts, folds.length, sumsOf(rest[0]));
    }
    rest = rest.subspan(sharing.size());
  }
}

}  // namespace minplus::cpu::MINPLUS_ISA
