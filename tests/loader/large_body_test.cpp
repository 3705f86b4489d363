#include "tests/support/allocation_count.h"
#include "tests/support/loader_fixture.h"
#include "tests/support/nginx.h"
#include "tests/support/spy_file_system.h"

namespace triptych::test {
namespace {

enum class Protocol { Http1, Http2 };
enum class Framing { Length, Gzip };
enum class Disk { Sound, Off, NoStore, Full };

class LargeBodyTest : public LoaderFixture,
                      public testing::WithParamInterface<std::tuple<Protocol, Framing, Disk>> {};

// Together they are 96 MiB. The bound allows for one in flight, one being read and one written.
TEST_P(LargeBodyTest, ManyAtOnceStayWithinTheBound) {
  if (!Nginx::isInstalled()) GTEST_SKIP() << "nginx is not installed";
  constexpr int kCount = 24;
  const auto [protocol, framing, disk] = GetParam();
  const std::string body = solidPng(kRed, {600, 600}) + std::string(4 * kMebibyte, '\0');
  const Nginx nginx(
      {.tls = protocol == Protocol::Http2,
       .server = concat(framing == Framing::Gzip ? "add_header Content-Encoding gzip;" : "",
                        disk == Disk::NoStore ? "add_header Cache-Control no-store;" : "")});
  writeFile(nginx.root() / "a", framing == Framing::Gzip ? deflated(body) : body);
  if (protocol == Protocol::Http2) options.http.caFile = nginx.certificate();
  options.memoryCacheBytes = 0;
  options.backlogBytes = kMebibyte;
  options.http.maxConnectionsPerHost = 32;
  if (disk == Disk::Off) options.diskCacheBytes = 0;
  options.fileSystem = std::make_shared<SpyFileSystem>(
      [isFull = disk == Disk::Full](std::string_view operation, const fs::path& path) {
        if (isFull && operation == "append" && path.stem() != "journal")
          throwErrno(std::errc::no_space_on_device);
      });

  const HeapPeak heap;
  for (int index = 0; index < kCount; ++index)
    load(Request(nginx.url(concat("/a?", index))).size(8, 8));
  EXPECT_THAT(results.waitFor(kCount), Each("network RRRR"));
  EXPECT_LT(heap.bytes(), 40 * kMebibyte);
  EXPECT_LE(loader().stats().requests, protocol == Protocol::Http2 ? 2 * kCount : kCount);
  EXPECT_EQ(loader().cache().usage(Tier::Http).entries, disk == Disk::Sound ? kCount : 0);
  restart();
}

std::string nameOf(const testing::TestParamInfo<LargeBodyTest::ParamType>& info) {
  const auto [protocol, framing, disk] = info.param;
  const char* disks[] = {"Sound", "Off", "NoStore", "Full"};
  return concat(protocol == Protocol::Http1 ? "Http1" : "Http2",
                framing == Framing::Gzip ? "Gzip" : "", "Disk", disks[static_cast<int>(disk)]);
}

INSTANTIATE_TEST_SUITE_P(EveryPath, LargeBodyTest,
                         testing::Combine(testing::Values(Protocol::Http1, Protocol::Http2),
                                          testing::Values(Framing::Length, Framing::Gzip),
                                          testing::Values(Disk::Sound, Disk::Off, Disk::NoStore,
                                                          Disk::Full)),
                         nameOf);

using Http2MemoryTest = LoaderFixture;

TEST_F(Http2MemoryTest, OnlyTheFirstStreamsMayHaveToBeAskedForAgain) {
  if (!Nginx::isInstalled()) GTEST_SKIP() << "nginx is not installed";
  constexpr int kCount = 40;
  const Nginx nginx({.tls = true});
  writeFile(nginx.root() / "a", solidPng(kRed, {600, 600}) + std::string(900'000, '\0'));
  options.http.caFile = nginx.certificate();
  options.backlogBytes = 2 * kMebibyte;
  for (int index = 0; index < kCount; ++index) load(nginx.url(concat("/a?", index)));
  EXPECT_THAT(results.waitFor(kCount), Each("network RRRR"));
  EXPECT_LE(loader().stats().requests, kCount + options.http.maxConnectionsPerHost);
  restart();
}

}  // namespace
}  // namespace triptych::test
