#pragma once

#include <gtest/gtest.h>

#include <functional>

#include "triptych/loader_options.h"

// The tests of HTTP are linked twice: to run on libcurl, and on a QNetworkAccessManager.
namespace triptych::test {

/// Puts a loader on the other network. Empty in the program that tests libcurl.
inline std::function<LoaderOptions(LoaderOptions)> toOtherNetwork;

inline bool isOnLibcurl() { return !toOtherNetwork; }

/// A header line for a script's last answer on its connection. Without it Qt may use that
/// connection once more, and then ask again by itself.
inline std::string closing() { return isOnLibcurl() ? "" : "Connection: close\r\n"; }

}  // namespace triptych::test

#define ONLY_ON_LIBCURL(why) \
  if (!triptych::test::isOnLibcurl()) GTEST_SKIP() << (why)
