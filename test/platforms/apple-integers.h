// Included before each source of the Clang check. On macOS int64_t is long long, where size_t and ptrdiff_t are long,
// so a call such as std::min(size_t, uint64_t) compiles on Linux and not there. This gives glibc the same types.
#pragma once

#define _BITS_STDINT_INTN_H 1
#define _BITS_STDINT_UINTN_H 1
#include <bits/types.h>

using int8_t = signed char;
using int16_t = short;
using int32_t = int;
using int64_t = long long;
using uint8_t = unsigned char;
using uint16_t = unsigned short;
using uint32_t = unsigned;
using uint64_t = unsigned long long;

#include <stdint.h>

// INT64_MAX and the other limits are written with these.
#undef __INT64_C
#undef __UINT64_C
#define __INT64_C(digits) digits##LL
#define __UINT64_C(digits) digits##ULL
