#pragma once

#include <cstdlib>

#include "tests/support/basics.h"

// For Linux tests that drive Windows programs.
namespace triptych::test {

/// Where the Windows build is, or empty if these tests are to drive their own.
inline fs::path windowsPrograms() {
  const char* folder = std::getenv("TRIPTYCH_WINDOWS_PROGRAMS");
  return folder == nullptr ? "" : folder;
}

/// The words that run the Windows build's program, if these tests are to drive that, or else `own`.
inline std::vector<std::string> programToTest(const std::string& own, const std::string& windows) {
  if (windowsPrograms().empty()) return {own};
  return {"wine", windowsPrograms() / windows};
}

/// With Schannel and a `caFile`, libcurl 7.88 matches no address to a certificate.
inline std::string byName(std::string address) {
  if (windowsPrograms().empty()) return address;
  return address.replace(address.find("127.0.0.1"), 9, "localhost");
}

}  // namespace triptych::test
