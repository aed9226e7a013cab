// How a sink's entries and lists become the bytes of a chunk.
#pragma once

#include <algorithm>
#include <vector>

#include "native/results/block.hpp"
#include "native/results/scratch.hpp"

namespace minplus::results {

inline void sortByColumn(std::vector<Entry>& entries) {
  const auto before = [](const Entry& a, const Entry& b) { return a.column < b.column; };
  if (!std::is_sorted(entries.begin(), entries.end(), before)) std::sort(entries.begin(), entries.end(), before);
}

// `write` fills in the stored value of each of the scratch's entries.
template <class Write>
void storeEntries(BlockBuilder& builder, uint32_t row, Scratch& scratch, Write write) {
  if (!builder.denseWith(scratch.entries.size())) sortByColumn(scratch.entries);
  scratch.columns.resize(scratch.entries.size());
  scratch.values.resize(scratch.entries.size());
  std::transform(scratch.entries.begin(), scratch.entries.end(), scratch.columns.begin(),
                 [](const Entry& entry) { return entry.column; });
  write(scratch.values.data());
  builder.putRow(row, scratch.columns, reinterpret_cast<const uint8_t*>(scratch.values.data()));
}

template <class T>
Bytes toBytes(const std::vector<T>& values) {
  Bytes bytes = takeBuffer(values.size() * sizeof(T));
  std::copy_n(reinterpret_cast<const uint8_t*>(values.data()), bytes.size(), bytes.data());
  return bytes;
}

}  // namespace minplus::results
