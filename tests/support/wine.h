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

/// With Schannel, libcurl 7.88 matches no address to a certificate.
inline std::string byName(std::string address) {
  return address.replace(address.find("127.0.0.1"), 9, "localhost");
}

}  // namespace triptych::test
