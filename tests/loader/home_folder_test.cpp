#include <gtest/gtest.h>

#include "loader/system/posix_variants.h"
#include "tests/support/basics.h"

namespace triptych::test {
namespace {

TEST(HomeFolder, AMacKeepsCachesInItsLibraryUnlessAnEarlierVersionHasStoredSome) {
  const ScratchDirectory home;
  fs::create_directories(home / ".cache/another-program");
  EXPECT_EQ(detail::cachesInHome(home.path(), true), home / "Library/Caches");
  EXPECT_EQ(detail::cachesInHome(home.path(), false), home / ".cache");
  fs::create_directories(home / ".cache/triptych");
  EXPECT_EQ(detail::cachesInHome(home.path(), true), home / ".cache");
}

}  // namespace
}  // namespace triptych::test
