#pragma once

#include <cstdio>
#include <cstdlib>
#include <exception>

#include "triptych/export.h"

// Where these headers say that misuse throws, a program that is built without exceptions ends
// instead, with the message on standard error. Nothing here is for programs to call.
namespace triptych::detail {

[[noreturn]] inline void endProgram(const std::exception& misuse) {
  std::fprintf(stderr, "triptych: %s\n", misuse.what());
  std::abort();
}

// Each has a namespace of its own, so that the linker does not take one for the other.
#if defined(__cpp_exceptions) || defined(_CPPUNWIND)
inline namespace with_exceptions {
inline constexpr bool kHasExceptions = true;
template <class Exception>
[[noreturn]] void reportMisuse(const Exception& misuse) {
  throw misuse;
}
}  // namespace with_exceptions
#else
inline namespace without_exceptions {
inline constexpr bool kHasExceptions = false;
[[noreturn]] inline void reportMisuse(const std::exception& misuse) { endProgram(misuse); }
}  // namespace without_exceptions
#endif

/// As a default argument, this tells the library how its caller was compiled.
struct CallerFlags {
  bool hasExceptions;
};

}  // namespace triptych::detail
