// The encodings of values that Apache Parquet defines (Encodings.md in its specification).
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace minplus::results::parquet {

using Output = std::vector<uint8_t>;

inline void putBytes(Output& out, const void* bytes, size_t size) {
  out.insert(out.end(), static_cast<const uint8_t*>(bytes), static_cast<const uint8_t*>(bytes) + size);
}

void putZigzag(Output& out, int64_t value);

// The lowest `width` bits of each value, padded to a whole byte. The values must have no higher bit.
void putPacked(Output& out, std::span<const uint64_t> values, unsigned width);

// The hybrid of run lengths and bit packing, for values of 1 to 32 bits.
void putRuns(Output& out, std::span<const uint64_t> values, unsigned width);

// DELTA_BINARY_PACKED, for the bits of int64 values.
void putDeltas(Output& out, std::span<const uint64_t> values);

}  // namespace minplus::results::parquet
