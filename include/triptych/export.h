#pragma once

#include <version>

// A missing file, unlike #error, stops the compiler before it lists the consequences.
#if (defined(_MSVC_LANG) ? _MSVC_LANG : __cplusplus) < 202002L
#include "Triptych needs C++20. Compile with -std=c++20, or its like"
#elif !defined(__cpp_lib_jthread)
#include "Triptych needs stop_token. With libc++ 19, compile with -fexperimental-library"
#elif defined(_WIN32) && defined(__GLIBCXX__) && _GLIBCXX_RELEASE < 13 && \
    !_GLIBCXX_USE_POSIX_SEMAPHORE
// Its own semaphores can miss a wake-up, and then the destructor of a stop_callback never returns.
#include "Triptych needs sound semaphores. With MinGW GCC 12, compile with -D_GLIBCXX_USE_POSIX_SEMAPHORE"
#endif

/// Marks what a shared build exports. A static one exports nothing, even from a plugin.
#if defined(TRIPTYCH_STATIC)
#define TRIPTYCH_API
#elif !defined(_WIN32)
#define TRIPTYCH_API __attribute__((visibility("default")))
#elif defined(TRIPTYCH_BUILDING)
#define TRIPTYCH_API __declspec(dllexport)
#else
#define TRIPTYCH_API __declspec(dllimport)
#endif
