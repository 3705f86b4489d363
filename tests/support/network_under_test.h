#pragma once

#include <gtest/gtest.h>

#include <functional>

#include "triptych/loader_options.h"

// The tests of HTTP are linked twice: to run on libcurl, and on a QNetworkAccessManager.
namespace triptych::test {

/// Puts a loader on the other network. Empty in the program that tests libcurl.
inline std::function<LoaderOptions(LoaderOptions)> toOtherNetwork;

inline bool isOnLibcurl() { return !toOtherNetwork; }

inline constexpr const char* kQtAsksAgain =
    "it counts requests, and when a server hangs up Qt may send one more by itself";

}  // namespace triptych::test

#define ONLY_ON_LIBCURL(why) \
  if (!triptych::test::isOnLibcurl()) GTEST_SKIP() << (why)
