// Atomic access to words that several threads use within one parallel loop. The end of the loop synchronizes the
// threads, so relaxed memory order is enough. These are the compilers' builtins, because libc++ has std::atomic_ref
// only from version 19.
#pragma once

#include <functional>

namespace minplus::cpu {

template <class T>
T peek(T& word) {
  T value;
  __atomic_load(&word, &value, __ATOMIC_RELAXED);
  return value;
}

template <class T>
void poke(T& word, T value) {
  __atomic_store(&word, &value, __ATOMIC_RELAXED);
}

// Sets a bit, and returns whether it was clear.
template <class T>
bool claimBit(T& word, T bit) {
  return (__atomic_fetch_or(&word, bit, __ATOMIC_RELAXED) & bit) == 0;
}

// Stores `value` if it is better than the word's, and returns whether it did.
template <class T, class Better = std::less<T>>
bool improve(T& word, T value, Better better = {}) {
  for (T seen = peek(word); better(value, seen);) {
    if (__atomic_compare_exchange(&word, &seen, &value, /*weak=*/true, __ATOMIC_RELAXED, __ATOMIC_RELAXED)) return true;
  }
  return false;
}

}  // namespace minplus::cpu
