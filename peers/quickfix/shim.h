// What every part of the shim shares. Each struct has its twin in src/quickfix/.
#pragma once

#include <cstddef>
#include <exception>
#include <string>

// Borrowed bytes.
struct Bytes {
  const char *start;
  std::size_t length;

  std::string copy() const { return std::string(start, length); }
};

inline Bytes borrow(const std::string &text) { return Bytes{text.data(), text.size()}; }

// Keeps exceptions from reaching Rust. Returns no bytes if all went well, or else words that
// last until this thread's next failure.
template <class Work> Bytes attempt(Work work) noexcept {
  static thread_local std::string failure;
  try {
    work();
    return Bytes{"", 0};
  } catch (const std::exception &error) {
    failure = std::string("QuickFIX: ") + error.what();
    return borrow(failure);
  }
}
