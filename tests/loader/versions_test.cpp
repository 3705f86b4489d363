#include "loader/request/versions.h"
#include "loader/disk/pending_writes.h"
#include "tests/support/allocation_count.h"
#include "tests/support/loader_fixture.h"
#include "tests/support/scripted_server.h"
#include "tests/support/spy_file_system.h"

// What a change or a removal leaves behind. The old picture is red, and the new one blue.
namespace triptych::test {
namespace {

class VersionsTest : public LoaderFixture {
 protected:
  /// The next answer is chosen at once, and sent when `network` opens.
  void holdNextAnswer() { holdsNext = true; }

  void respond(const Conversation& talk) {
    const std::string body = solidPng(hasChanged ? kBlue : kRed) + std::string(padding, '\0');
    const int answer = status;
    if (holdsNext.exchange(false)) network.pass();
    talk.respond(answer, body, concat("Cache-Control: ", cacheControl.load(), "\r\n"));
  }

  Request sized(int side) const { return Request(url).size(side, side); }
  static Request reloading(Request request) { return request.cachePolicy(CachePolicy::Reload); }
  std::string offline(Request request) { return get(request.cachePolicy(CachePolicy::CacheOnly)); }

  /// Only its first run is held, at `decoder`.
  Transformation slowOnce() {
    return {"slow", [this](Bitmap bitmap) {
              if (!hasDecoded.exchange(true)) decoder.pass();
              return bitmap;
            }};
  }

  void expectNothingCached() {
    ASSERT_THAT(loader().cache().flush(), Succeeds());
    for (const Tier tier : {Tier::Memory, Tier::Resized, Tier::Http})
      EXPECT_EQ(loader().cache().usage(tier).entries, 0);
  }

  void failDiskWhen(std::function<bool(std::string_view operation)> fails) {
    options.fileSystem = std::make_shared<SpyFileSystem>(
        [this, fails = std::move(fails)](std::string_view operation, const fs::path&) {
          if (diskIsFailing && fails(operation)) throwErrno(std::errc::no_space_on_device);
        });
  }

  Gate network, decoder;
  std::atomic<bool> hasChanged = false, holdsNext = false, hasDecoded = false,
                    diskIsFailing = false;
  std::atomic<int> status = 200;
  std::atomic<std::size_t> padding = 0;
  std::atomic<const char*> cacheControl = "max-age=1000";
  const ScriptedServer server{[this](const Conversation& talk) { respond(talk); }};
  const std::string url = server.url();
};

TEST_F(VersionsTest, ANewerBodyOutlastsAnOlderDownloadWhichNoLaterLoadJoins) {
  holdNextAnswer();
  load(sized(16));
  network.arrivals.waitFor();
  hasChanged = true;
  EXPECT_EQ(get(reloading(sized(32))), "network BBBB");
  EXPECT_EQ(get(sized(16)), "disk BBBB");
  network.open();
  EXPECT_THAT(results.waitFor(1), ElementsAre("network RRRR"));
  EXPECT_EQ(get(sized(16)), "memory BBBB");
  restart();
  for (const Request& request : {sized(16), sized(32), Request(url)})
    EXPECT_EQ(get(request), "disk BBBB");
}

TEST_F(VersionsTest, AReloadSharesOnlyARequestThatIsStillToBeSent) {
  holdNextAnswer();
  loader().pause();
  for (const int side : {16, 16, 32}) load(reloading(sized(side)));
  loader().resume();
  network.arrivals.waitFor();
  hasChanged = true;
  EXPECT_EQ(get(reloading(sized(16))), "network BBBB");
  network.open();
  EXPECT_THAT(results.waitFor(3), Each("network RRRR"));
  EXPECT_EQ(server.requests.value(), 2);
  EXPECT_EQ(get(sized(32)), "disk BBBB");
}

TEST_F(VersionsTest, ANewerBodyOutlastsAnOlderDecode) {
  get(url);
  const Request slow = sized(16).transform(slowOnce());
  load(slow);
  decoder.arrivals.waitFor();
  hasChanged = true;
  get(reloading(url));
  EXPECT_EQ(get(slow), "disk BBBB");
  decoder.open();
  EXPECT_THAT(results.waitFor(1), ElementsAre("disk RRRR"));
  EXPECT_EQ(get(slow), "memory BBBB");
  ASSERT_THAT(loader().cache().clear(Tier::Http), Succeeds());
  restart();
  EXPECT_EQ(get(slow), "disk BBBB");
}

TEST_F(VersionsTest, ANewerBodyReplacesEverySizeEvenIfTheOriginalHadGone) {
  get(sized(16));
  ASSERT_THAT(loader().cache().clear(Tier::Http), Succeeds());
  hasChanged = true;
  EXPECT_EQ(get(sized(32)), "network BBBB");
  ASSERT_THAT(loader().cache().clear(Tier::Http), Succeeds());
  EXPECT_EQ(offline(sized(16)), "not_cached");
  restart();
  EXPECT_EQ(offline(sized(16)), "not_cached");
  EXPECT_EQ(offline(sized(32)), "disk BBBB");
}

TEST_F(VersionsTest, TheSameBodyAgainCostsNoSize) {
  get(sized(16));
  get(reloading(sized(32)));
  EXPECT_EQ(get(sized(16)), "memory RRRR");
  EXPECT_EQ(loader().cache().usage(Tier::Resized).entries, 2);
}

TEST_F(VersionsTest, AnotherUsersPictureIsNotAnotherVersion) {
  const Request alices = sized(16).header("Authorization", "alice");
  get(alices);
  hasChanged = true;
  EXPECT_EQ(get(reloading(sized(16)).header("Authorization", "bob")), "network BBBB");
  status = 404;
  EXPECT_EQ(get(sized(16)), "http");
  EXPECT_EQ(get(alices), "memory RRRR");
  restart();
  EXPECT_EQ(get(alices), "disk RRRR");
}

TEST_F(VersionsTest, NorIsAnotherVariant) {
  const auto in = [](const char* language, int side) {
    return Request("fake:a").size(side, side).header("Accept-Language", language);
  };
  fakeImage("a", kRed, {{"Vary", "Accept-Language"}});
  get(in("en", 16));
  fakeImage("a", kBlue, {{"Vary", "Accept-Language"}});
  get(in("fr", 32));
  EXPECT_EQ(get(in("en", 16)), "memory RRRR");
  restart();
  EXPECT_EQ(get(in("en", 16)), "disk RRRR");
}

TEST_F(VersionsTest, AVersionThatAnotherLoaderStoredReplacesEverySizeOnceItIsRead) {
  get(sized(16));
  awaitWrites();
  hasChanged = true;
  ASSERT_THAT(ImageLoader(options).get(reloading(url)), Succeeds());
  EXPECT_EQ(get(sized(32)), "disk BBBB");
  EXPECT_EQ(get(sized(16)), "disk BBBB");
}

TEST_F(VersionsTest, A404OrA410RemovesEveryCopyAndOutlastsAnOlderDownload) {
  get(sized(16));
  holdNextAnswer();
  load(reloading(sized(32)));
  network.arrivals.waitFor();
  status = 410;
  EXPECT_EQ(get(Request(url).cachePolicy(CachePolicy::Revalidate)), "http");
  network.open();
  results.waitFor(1);
  EXPECT_EQ(get(sized(16)), "http");
  expectNothingCached();

  status = 200;
  EXPECT_EQ(get(reloading(sized(16))), "network RRRR");
  status = 404;
  clock->advance(1h);
  EXPECT_EQ(get(sized(16)), "http");
  expectNothingCached();
}

TEST_F(VersionsTest, AnOlder404DoesNotUndoANewerBody) {
  status = 404;
  holdNextAnswer();
  load(url);
  network.arrivals.waitFor();
  status = 200;
  get(reloading(url));
  network.open();
  EXPECT_THAT(results.waitFor(1), ElementsAre("http"));
  EXPECT_EQ(get(sized(16)), "disk RRRR");
}

TEST_F(VersionsTest, EvictForgetsA404ForAllCredentials) {
  const Request alices = Request(url).header("Authorization", "alice");
  status = 404;
  get(alices);
  status = 200;
  loader().cache().evict(url);
  EXPECT_EQ(get(alices), "network RRRR");
}

TEST_F(VersionsTest, ALoadAfterEvictJoinsNoOlderDownloadOrDecode) {
  get(url);
  const Request slow = sized(16).transform(slowOnce());
  load(slow);
  decoder.arrivals.waitFor();
  loader().cache().evict(url);
  holdNextAnswer();
  load(slow);
  network.arrivals.waitFor();
  hasChanged = true;
  loader().cache().evict(url);
  EXPECT_EQ(get(slow), "network BBBB");
  decoder.open();
  network.open();
  EXPECT_THAT(results.waitFor(2), testing::UnorderedElementsAre("disk RRRR", "network RRRR"));
  EXPECT_EQ(get(slow), "memory BBBB");
  restart();
  EXPECT_EQ(get(slow), "disk BBBB");
}

TEST_F(VersionsTest, ClearOutlastsARefreshAndALoadThatWasOnlyQueued) {
  cacheControl = "max-age=0, stale-while-revalidate=600";
  get(sized(16));
  holdNextAnswer();
  EXPECT_EQ(get(sized(16)), "memory RRRR stale");
  network.arrivals.waitFor();
  loader().pause();
  load(Request(fakeImage("queued", kGreen)).size(8, 8));
  ASSERT_THAT(loader().cache().clear(), Succeeds());
  loader().resume();
  network.open();
  EXPECT_THAT(results.waitFor(1), ElementsAre("network GGGG"));
  expectNothingCached();
}

TEST_F(VersionsTest, NotAByteOfALargeBodyIsWrittenAfterClear) {
  std::atomic<int> appends = 0;
  failDiskWhen(
      [&](std::string_view operation) { return appends += operation == "append" ? 1 : 0, false; });
  padding = 1 << 20;
  holdNextAnswer();
  load(sized(16));
  network.arrivals.waitFor();
  ASSERT_THAT(loader().cache().clear(), Succeeds());
  diskIsFailing = true;
  network.open();
  EXPECT_THAT(results.waitFor(1), ElementsAre("network RRRR"));
  restart();
  EXPECT_EQ(appends, 0);
}

TEST_F(VersionsTest, AFullDiskDoesNotKeepTheOldPicture) {
  failDiskWhen(
      [](std::string_view operation) { return operation == "append" || operation == "create"; });
  get(sized(16));
  awaitWrites();
  diskIsFailing = hasChanged = true;
  EXPECT_EQ(get(reloading(sized(32))), "network BBBB");
  restart();
  for (const Request& request : {sized(16), Request(url)})
    EXPECT_EQ(offline(request), "not_cached");
}

TEST_F(VersionsTest, WhatTheDiskWillNotDeleteIsHiddenUntilItWill) {
  failDiskWhen(SpyFileSystem::writes);
  get(sized(16));
  awaitWrites();
  diskIsFailing = true;
  loader().cache().evict(url);
  EXPECT_EQ(offline(sized(16)), "not_cached");
  EXPECT_THAT(cacheFiles(".1"), SizeIs(2));
  diskIsFailing = false;
  restart();
  EXPECT_THAT(cacheFiles(".1"), IsEmpty());
}

TEST_F(VersionsTest, AReplacedFileOutlastsAnOlderDecode) {
  const fs::path file = scratch / "a.png";
  const Request slow = Request::fromFile(file).size(16, 16).transform(slowOnce());
  writeFile(file, solidPng(kRed));
  load(slow);
  decoder.arrivals.waitFor();
  writeFile(file, solidPng(kBlue) + "longer");
  EXPECT_EQ(get(slow), "local BBBB");
  decoder.open();
  EXPECT_THAT(results.waitFor(1), ElementsAre("local RRRR"));
  EXPECT_EQ(cornersOf(*loader().cache().peek(slow)->bitmap), "BBBB");
  fs::remove(file);
  EXPECT_EQ(get(slow), "io");
  EXPECT_FALSE(loader().cache().peek(slow));
}

TEST_F(VersionsTest, AFileThatChangesAsItIsReadIsNotKeptUnderItsOldStamp) {
  const fs::path file = scratch / "a.png";
  writeFile(file, solidPng(kRed));
  options.fileSystem =
      std::make_shared<SpyFileSystem>([&](std::string_view operation, const fs::path& path) {
        if (operation == "open" && path == file) writeFile(file, solidPng(kBlue) + "longer");
      });
  EXPECT_EQ(get(Request::fromFile(file).size(16, 16)), "local BBBB");
  expectNothingCached();
}

TEST_F(VersionsTest, ReloadingOtherBytesUnderAKeyReplacesEverySize) {
  const auto avatar = [](Pixel color, int side) {
    return Request::fromBytes(responseOf(solidPng(color)).body).cacheKey("avatar").size(side, side);
  };
  get(avatar(kRed, 16));
  EXPECT_EQ(get(reloading(avatar(kBlue, 32))), "local BBBB");
  EXPECT_EQ(get(avatar(kBlue, 16)), "local BBBB");
  EXPECT_EQ(get(avatar(kBlue, 32)), "memory BBBB");
}

TEST(Generations, TakeMemoryOnlyForWorkInFlight) {
  detail::Generations generations;
  const auto held = generations.current("held");
  const HeapPeak heap;
  for (int index = 0; index < 20'000; ++index) {
    generations.current(concat(index));
    generations.latestOf(concat(index));
    generations.end(concat("never loaded ", index));
  }
  EXPECT_LT(heap.bytes(), 100'000);
  EXPECT_EQ(generations.current("held"), held);
  generations.endAll();
  EXPECT_TRUE(held->hasEnded);
  EXPECT_FALSE(generations.current("held")->hasEnded);
}

TEST(PendingWrites, TooManyRemovalsBecomeOneOfEverything) {
  detail::PendingWrites pending;
  for (int index = 0; index < 10'005; ++index)
    pending.add(std::make_shared<detail::PendingRemoval>(
        detail::PendingRemoval{{Tier::Http, concat(index)}}));
  const detail::EntryId first{Tier::Http, "0"};
  EXPECT_TRUE(pending.view(first).isRemoved(first, {}));
  int left = 0;
  while (pending.takeNewRemoval()) ++left;
  EXPECT_EQ(left, 5);
}

}  // namespace
}  // namespace triptych::test
