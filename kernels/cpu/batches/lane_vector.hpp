// What the batch kernels need of vectors that the compiler's extensions lack. For *.simd.cpp files only.
#pragma once

#include <bit>
#include <cstdint>

#include "kernels/cpu/vector.hpp"

#if defined(__AVX2__)
#include <immintrin.h>
#elif defined(__SSE2__)
#include <emmintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

namespace minplus::cpu::MINPLUS_ISA {

using Bits = Vector<uint64_t>;

template <class V>
inline Bits bitsOf(V vector) {
  return reinterpret_cast<Bits>(vector);
}

inline bool anySet(Bits bits) {
#if defined(__AVX512F__)
  return _mm512_test_epi64_mask(reinterpret_cast<__m512i>(bits), reinterpret_cast<__m512i>(bits)) != 0;
#elif defined(__AVX2__)
  return _mm256_testz_si256(reinterpret_cast<__m256i>(bits), reinterpret_cast<__m256i>(bits)) == 0;
#else
  return (bits[0] | bits[1]) != 0;
#endif
}

// For 8- and 16-bit lanes.
template <class V>
inline V addSaturating(V a, V b) {
  [[maybe_unused]] constexpr bool kBytes = sizeof a[0] == 1;
#if defined(__AVX512F__)
  const auto x = reinterpret_cast<__m512i>(a);
  const auto y = reinterpret_cast<__m512i>(b);
  return reinterpret_cast<V>(kBytes ? _mm512_adds_epu8(x, y) : _mm512_adds_epu16(x, y));
#elif defined(__AVX2__)
  const auto x = reinterpret_cast<__m256i>(a);
  const auto y = reinterpret_cast<__m256i>(b);
  return reinterpret_cast<V>(kBytes ? _mm256_adds_epu8(x, y) : _mm256_adds_epu16(x, y));
#elif defined(__SSE2__)
  const auto x = reinterpret_cast<__m128i>(a);
  const auto y = reinterpret_cast<__m128i>(b);
  return reinterpret_cast<V>(kBytes ? _mm_adds_epu8(x, y) : _mm_adds_epu16(x, y));
#elif defined(__aarch64__)
  if constexpr (kBytes) {
    return reinterpret_cast<V>(vqaddq_u8(reinterpret_cast<uint8x16_t>(a), reinterpret_cast<uint8x16_t>(b)));
  } else {
    return reinterpret_cast<V>(vqaddq_u16(reinterpret_cast<uint16x8_t>(a), reinterpret_cast<uint16x8_t>(b)));
  }
#else
  return lesser(a, ~b) + b;
#endif
}

}  // namespace minplus::cpu::MINPLUS_ISA
