#include "native/results/parquet_encodings.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

namespace minplus::results::parquet {
namespace {

// Values are packed in groups of this many. Some readers expect at most 63 groups in a run.
constexpr size_t kGroup = 8;
constexpr size_t kMaxPacked = 63 * kGroup;

constexpr size_t kDeltaBlock = 128;
constexpr size_t kMiniblock = 32;

void putVarint(Output& out, uint64_t value) {
  for (; value >= 0x80; value >>= 7) out.push_back(static_cast<uint8_t>(value | 0x80));
  out.push_back(static_cast<uint8_t>(value));
}

// How often the first value repeats, counting to `most`.
size_t repeatsAtStart(std::span<const uint64_t> values, size_t most) {
  size_t count = 1;
  while (count < std::min(most, values.size()) && values[count] == values[0]) ++count;
  return count;
}

}  // namespace

void putZigzag(Output& out, int64_t value) {
  putVarint(out, (static_cast<uint64_t>(value) << 1) ^ static_cast<uint64_t>(value >> 63));
}

void putPacked(Output& out, std::span<const uint64_t> values, unsigned width) {
  if (width == 0) return;
  const size_t start = out.size();
  const size_t size = (values.size() * width + 7) / 8;
  // Whole words are stored, so the last may overhang.
  out.resize(start + size + sizeof(uint64_t));
  uint8_t* next = &out[start];
  uint64_t word = 0;
  unsigned filled = 0;
  for (const uint64_t value : values) {
    word |= value << filled;
    filled += width;
    if (filled < 64) continue;
    std::memcpy(next, &word, sizeof word);
    next += sizeof word;
    filled -= 64;
    word = filled == 0 ? 0 : value >> (width - filled);
  }
  std::memcpy(next, &word, sizeof word);
  out.resize(start + size);
}

void putRuns(Output& out, std::span<const uint64_t> values, unsigned width) {
  while (!values.empty()) {
    size_t count = repeatsAtStart(values, SIZE_MAX);
    if (count >= kGroup) {
      putVarint(out, count << 1);
      putBytes(out, values.data(), (width + 7) / 8);
    } else {
      count = kGroup;
      while (count < std::min(kMaxPacked, values.size()) && repeatsAtStart(values.subspan(count), kGroup) < kGroup) {
        count += kGroup;
      }
      putVarint(out, count / kGroup << 1 | 1);
      const size_t end = out.size() + count / kGroup * width;
      count = std::min(count, values.size());
      putPacked(out, values.first(count), width);
      out.resize(end);
    }
    values = values.subspan(count);
  }
}

void putDeltas(Output& out, std::span<const uint64_t> values) {
  putVarint(out, kDeltaBlock);
  putVarint(out, kDeltaBlock / kMiniblock);
  putVarint(out, values.size());
  putZigzag(out, values.empty() ? 0 : static_cast<int64_t>(values[0]));
  for (size_t first = 1; first < values.size(); first += kDeltaBlock) {
    const size_t count = std::min(kDeltaBlock, values.size() - first);
    // Differences wrap around, here and in a reader.
    std::array<uint64_t, kDeltaBlock> deltas{};
    int64_t least = INT64_MAX;
    for (size_t at = 0; at < count; ++at) {
      deltas[at] = values[first + at] - values[first + at - 1];
      least = std::min(least, static_cast<int64_t>(deltas[at]));
    }
    for (size_t at = 0; at < count; ++at) deltas[at] -= static_cast<uint64_t>(least);
    putZigzag(out, least);
    const size_t widths = out.size();
    out.resize(widths + kDeltaBlock / kMiniblock);
    for (size_t at = 0; at < count; at += kMiniblock) {
      const std::span<const uint64_t> miniblock(&deltas[at], kMiniblock);
      uint64_t bits = 0;
      for (const uint64_t delta : miniblock) bits |= delta;
      const auto width = static_cast<uint8_t>(std::bit_width(bits));
      out[widths + at / kMiniblock] = width;
      putPacked(out, miniblock, width);
    }
  }
}

}  // namespace minplus::results::parquet
