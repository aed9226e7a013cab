#include "native/results/ranked_rows.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numeric>

#include "kernels/error.hpp"
#include "kernels/nearest.hpp"

namespace minplus::results {
namespace {

template <class T>
T valueAt(const Bytes& column, size_t row) {
  T value;
  std::memcpy(&value, column.data() + row * sizeof value, sizeof value);
  return value;
}

// The places of the wanted rows, in the order of the sources, and where those of each source end.
struct Grouped {
  std::vector<uint32_t> places;
  std::vector<size_t> ends;
};

Grouped groupBySource(const Bytes& sources, size_t rows, std::span<const uint32_t> wanted) {
  const auto sourceAt = [&](uint32_t row) { return valueAt<uint32_t>(sources, row); };
  std::vector<uint32_t> sorted(rows);
  std::iota(sorted.begin(), sorted.end(), 0);
  if (!std::ranges::is_sorted(sorted, {}, sourceAt)) std::ranges::sort(sorted, {}, sourceAt);
  Grouped grouped;
  for (const uint32_t source : wanted) {
    auto row = std::ranges::lower_bound(sorted, source, {}, sourceAt);
    for (; row != sorted.end() && sourceAt(*row) == source; ++row) grouped.places.push_back(*row);
    grouped.ends.push_back(grouped.places.size());
  }
  return grouped;
}

// Orders the places of one source, and writes their distances.
template <class T>
void rank(std::span<const Bytes> columns, bool fractional, std::span<uint32_t> places, T* distances) {
  const auto targetAt = [&](uint32_t row) { return valueAt<uint32_t>(columns[1], row); };
  const auto distanceAt = [&](uint32_t row) { return valueAt<T>(columns[2], row); };
  std::ranges::sort(places, {}, [&](uint32_t row) { return std::pair(distanceAt(row), targetAt(row)); });
  std::ranges::transform(places, distances, distanceAt);
  if constexpr (std::is_same_v<T, double>) {
    for (size_t first = 0, end = 0; fractional && first < places.size(); first = end) {
      const double tied = distances[first] + kTieTolerance * std::abs(distances[first]);
      for (end = first + 1; end < places.size() && distances[end] <= tied; ++end) distances[end] = distances[first];
      std::ranges::sort(places.subspan(first, end - first), {}, targetAt);
    }
  }
}

Bytes gathered(const Bytes& column, size_t width, std::span<const uint32_t> places) {
  Bytes values = takeBuffer(places.size() * width);
  uint8_t* out = values.data();
  for (const uint32_t row : places) out = std::copy_n(column.data() + row * width, width, out);
  return values;
}

}  // namespace

std::vector<Bytes> rankRows(std::span<const Bytes> columns, const Ranking& ranking) {
  require(columns.size() >= 3, "there must be columns of sources, targets and distances");
  const size_t rows = columns[0].size() / sizeof(uint32_t);
  require(columns[1].size() == rows * sizeof(uint32_t) && columns[2].size() == rows * widthOf(ranking.type),
          "the columns must be equally long");
  Grouped grouped = groupBySource(columns[0], rows, ranking.sources.span());
  const std::span<uint32_t> places = grouped.places;
  const Bytes distances = takeBuffer(places.size() * widthOf(ranking.type));
  withStored(ranking.type, [&]<class T>(T) {
    size_t first = 0;
    for (const size_t end : grouped.ends) {
      rank(columns, ranking.fractional, places.subspan(first, end - first),
           reinterpret_cast<T*>(distances.data()) + first);
      first = end;
    }
  });
  std::vector<Bytes> ranked;
  for (const Bytes& column : columns) {
    ranked.push_back(ranked.size() == 2 ? distances
                                        : gathered(column, column.size() / std::max<size_t>(1, rows), places));
  }
  return ranked;
}

}  // namespace minplus::results
