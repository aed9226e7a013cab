// The processor's instruction takes three cycles and can start every cycle, so three runs of the input are summed side
// by side and then joined: a checksum moves past n further bytes when it is multiplied by x^(8n).
#include "native/results/crc32c.hpp"

#include <array>
#include <cstring>

#if defined(__x86_64__)
#include <nmmintrin.h>
#define MINPLUS_CRC_TARGET __attribute__((target("sse4.2")))
#elif defined(__ARM_FEATURE_CRC32)
#include <arm_acle.h>
#ifdef __linux__
#include <sys/auxv.h>
#endif
// CMakeLists.txt turns the instruction on for this file.
#define MINPLUS_CRC_TARGET
#endif

namespace minplus::results {
namespace {

// Polynomials have x^0 in their top bit.
constexpr uint32_t timesX(uint32_t value) { return value >> 1 ^ ((value & 1) != 0 ? 0x82f63b78 : 0); }

// kTables[k][b] is the checksum of byte b followed by k zero bytes.
constexpr auto kTables = [] {
  std::array<std::array<uint32_t, 256>, 8> tables{};
  for (uint32_t byte = 0; byte < 256; ++byte) {
    uint32_t value = byte;
    for (auto& table : tables) {
      for (int bit = 0; bit < 8; ++bit) value = timesX(value);
      table[byte] = value;
    }
  }
  return tables;
}();

uint64_t wordAt(const uint8_t* bytes) {
  uint64_t word = 0;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

#ifdef MINPLUS_CRC_TARGET
constexpr uint32_t multiply(uint32_t a, uint32_t b) {
  uint32_t product = 0;
  for (; a != 0; a <<= 1, b = timesX(b)) product ^= b & -(a >> 31);
  return product;
}

constexpr size_t kRun = 16384;
constexpr uint32_t kPastRun = [] {
  uint32_t power = timesX(uint32_t{1} << 31);
  for (size_t bits = 1; bits < 8 * kRun; bits *= 2) power = multiply(power, power);
  return power;
}();

MINPLUS_CRC_TARGET uint64_t addWord(uint64_t state, const uint8_t* bytes) {
#ifdef __x86_64__
  return _mm_crc32_u64(state, wordAt(bytes));
#else
  return __crc32cd(state, wordAt(bytes));
#endif
}

MINPLUS_CRC_TARGET uint32_t crc32cByInstruction(std::span<const uint8_t> bytes, uint32_t seed) {
  uint64_t state = ~seed;
  for (; bytes.size() >= 3 * kRun; bytes = bytes.subspan(3 * kRun)) {
    uint64_t second = 0;
    uint64_t third = 0;
    for (size_t index = 0; index < kRun; index += 8) {
      state = addWord(state, &bytes[index]);
      second = addWord(second, &bytes[kRun + index]);
      third = addWord(third, &bytes[2 * kRun + index]);
    }
    state = multiply(multiply(state, kPastRun) ^ second, kPastRun) ^ third;
  }
  for (; bytes.size() >= 8; bytes = bytes.subspan(8)) state = addWord(state, bytes.data());
  return crc32cPortable(bytes, ~static_cast<uint32_t>(state));
}

bool hasInstruction() {
#if defined(__x86_64__)
  return __builtin_cpu_supports("sse4.2");
#elif defined(HWCAP_CRC32)
  return (getauxval(AT_HWCAP) & HWCAP_CRC32) != 0;
#else
  return true;
#endif
}
#endif

}  // namespace

uint32_t crc32cPortable(std::span<const uint8_t> bytes, uint32_t seed) {
  uint32_t state = ~seed;
  for (; bytes.size() >= 8; bytes = bytes.subspan(8)) {
    const uint64_t word = wordAt(bytes.data()) ^ state;
    state = 0;
    for (size_t byte = 0; byte < 8; ++byte) state ^= kTables[7 - byte][word >> 8 * byte & 0xff];
  }
  for (const uint8_t byte : bytes) state = state >> 8 ^ kTables[0][(state ^ byte) & 0xff];
  return ~state;
}

uint32_t crc32c(std::span<const uint8_t> bytes, uint32_t seed) {
#ifdef MINPLUS_CRC_TARGET
  if (hasInstruction()) return crc32cByInstruction(bytes, seed);
#endif
  return crc32cPortable(bytes, seed);
}

}  // namespace minplus::results
