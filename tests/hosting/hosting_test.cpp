#include "tests/support/loader_fixture.h"
#include "tests/support/nginx.h"
#include "tests/support/wine.h"

namespace triptych::test {
namespace {

class HostingTest : public testing::Test {
 protected:
  void SetUp() override {
    if (!Nginx::isInstalled()) GTEST_SKIP() << "nginx is not installed";
    nginx.emplace(Nginx::Setup{
        .tls = true, .server = "expires 1h;", .certifiedAs = "DNS:localhost,IP:127.0.0.1"});
    writeFile(nginx->root() / "a", solidPng(kRed) + std::string(100'000, '\0'));
  }

  std::string url() const { return byName(nginx->url("/a")); }

  /// Returns the cache directory that it used.
  fs::path expectToRun(std::vector<std::string> words, const std::string& argument) {
    fs::path cache = scratch / concat(++runs);
    words.insert(words.end(), {argument, cache, url(), nginx->certificate()});
    const Finished finished = run(words);
    EXPECT_EQ(finished.status, 0) << finished.err;
    return cache;
  }
  fs::path expectSuccess(const std::string& scenario) {
    return expectToRun(programToTest(TRIPTYCH_GUEST_HOST, "guest_host.exe"), scenario);
  }

  ScratchDirectory scratch;
  std::optional<Nginx> nginx;
  int runs = 0;
};

class EndingTest : public HostingTest, public testing::WithParamInterface<const char*> {};

TEST_P(EndingTest, IsCleanWithHttpsInFlightAndKeepsWhatHasLoaded) {
  for (int round = 0; round < 5; ++round) {
    ImageLoader next({.cacheDirectory = expectSuccess(GetParam())});
    EXPECT_TRUE(next.cache().contains(url() + "?0"));
  }
}

INSTANTIATE_TEST_SUITE_P(EveryWay, EndingTest,
                         testing::Values("static", "global", "leaked", "local", "hostUsesOpenSsl",
                                         "getInDestructor", "fromThread", "fromCallback",
                                         "fromTransformation", "fromFetcher"),
                         [](const auto& test) { return std::string(test.param); });

TEST_F(HostingTest, AProgramMayEndWhileTlsIsStillStarting) {
  for (int round = 0; round < 10; ++round) expectSuccess("duringStartUp");
}

TEST_F(HostingTest, ALeakedLoadersStuckCallbackDoesNotHoldUpTheEnd) {
  expectSuccess("callbackNeverReturns");
}
TEST_F(HostingTest, APluginMayBeUnloaded) {
  expectToRun(programToTest(TRIPTYCH_PLUGIN_HOST, "plugin_host.exe"),
              windowsPrograms().empty() ? TRIPTYCH_PLUGIN : "libguest_plugin.dll");
}
TEST_F(HostingTest, AForkedChildIsRefusedAtOnceAndCanExit) { expectSuccess("childOfABusyLoader"); }
TEST_F(HostingTest, AForkedChildCanMakeALoaderOfItsOwn) { expectSuccess("childMakesItsOwnLoader"); }
TEST_F(HostingTest, AForkedChildKeepsNoneOfItsParentsLocks) { expectSuccess("childKeepsNoLock"); }
TEST_F(HostingTest, AForkedChildSharesADiskLruCacheAsAnyProcessDoes) {
  expectSuccess("childSharesADiskCache");
}
TEST_F(HostingTest, TheHostsCodeRunsWithTheHostsSignals) {
  expectSuccess("hostCodeHasTheHostsSignals");
}
TEST_F(HostingTest, AThreadThatCannotStartFailsOnlyALoad) { expectSuccess("noRoomForThreads"); }
TEST_F(HostingTest, AShortageOfDescriptorsFailsOnlyALoad) {
#ifdef TRIPTYCH_SANITIZED
  GTEST_SKIP() << "UBSan opens a pipe to check an object's type, and without one calls it invalid";
#endif
  expectSuccess("noFreeDescriptor");
}
TEST_F(HostingTest, AnAllocationThatFailsFailsOnlyLoads) { expectSuccess("oneAllocationFails"); }
TEST_F(HostingTest, SoDoManyInARow) { expectSuccess("manyAllocationsFail"); }

}  // namespace
}  // namespace triptych::test
