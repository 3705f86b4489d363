#include "tests/support/loader_fixture.h"
#include "tests/support/scripted_server.h"
#include "tests/support/spy_file_system.h"
#include "tests/support/test_server.h"

namespace triptych::test {
namespace {

class WriteBehindTest : public LoaderFixture {
 protected:
  /// From now on, every write waits at `disk`.
  void holdWrites() {
    options.fileSystem =
        std::make_shared<SpyFileSystem>([this](std::string_view operation, const fs::path&) {
          if (SpyFileSystem::writes(operation)) disk.pass();
        });
  }

  /// As a suspended process would.
  std::vector<std::unique_ptr<File>> lockBothTiers() const {
    std::vector<std::unique_ptr<File>> locks;
    for (const char* tier : {"http", "resized"}) {
      locks.push_back(FileSystem::system()->open(options.cacheDirectory / tier, OpenMode::Read));
      locks.back()->lock();
    }
    return locks;
  }

  /// Cancels a load of `url` while its whole body waits for the only decoder, which `decoder`
  /// holds.
  void cancelAfterArrival(const std::string& url) {
    struct Fetches : EventListener {
      void onStageFinished(const StageEvent& event) override {
        if (event.stage == Stage::Fetch) count.add();
      }
      Counter count;
    };
    const auto fetches = std::make_shared<Fetches>();
    options.eventListener = fetches;
    options.decodeThreads = 1;
    load(Request::fromBytes(responseOf(solidPng(kWhite)).body).transform(heldAt(decoder)));
    decoder.arrivals.waitFor();
    const LoadHandle handle = load(url);
    fetches->count.waitFor();
    EXPECT_TRUE(handle.cancel());
    settle();
  }

  std::string offline(Request request) { return get(request.cachePolicy(CachePolicy::CacheOnly)); }

  Gate disk, decoder;
  TestServer server;
  const std::string padding = std::string(3 << 20, '\0');
  const std::string small = server.serve("/small", {solidPng(kRed)});
  const std::string large = server.serve("/large", {solidPng(kRed) + padding});
};

TEST_F(WriteBehindTest, NeitherTheLoopNorTheNetworkThreadEverTouchesTheDisk) {
  if (!nameOfThisThread()) GTEST_SKIP() << "threads have no names here";
  SharedList<std::string> threads;
  const auto noteThread = [&] { threads.add(nameOfThisThread().value()); };
  const auto spy =
      std::make_shared<SpyFileSystem>([&](std::string_view, const fs::path&) { noteThread(); });
  spy->onClose = noteThread;
  options.fileSystem = spy;
  options.backlogBytes = 1 << 20;
  const ScriptedServer cutting([&](const Conversation& talk) {
    talk.respondInPart(padding, padding.size() / 2, "ETag: \"1\"\r\n");
    talk.target == "/cut" ? talk.hangUp() : void(talk.stall());
  });
  writeFile(scratch / "file", solidPng(kRed));
  const std::string changing = server.serve("/changing", {solidPng(kRed), {{"ETag", "1"}}});
  for (const CachePolicy policy :
       {CachePolicy::Default, CachePolicy::Revalidate, CachePolicy::Reload}) {
    for (Request request : {Request(small), Request(large), Request(changing),
                            Request(fakeImage("a", kRed)), Request::fromFile(scratch / "file")}) {
      EXPECT_THAT(get(request.size(8, 8).cachePolicy(policy)), testing::EndsWith("RRRR"));
    }
  }
  EXPECT_EQ(get(server.serve("/junk", {padding})), "unsupported");
  EXPECT_EQ(get(cutting.url("/cut")), "network");
  const auto target = std::make_shared<RecordingTarget>();
  loader().load(cutting.url("/stalled"), target);
  target->progress.waitFor(1);
  target->cancelLoad();
  restart();
  EXPECT_THAT(threads.items(), Contains("triptych-write"));
  EXPECT_THAT(threads.items(),
              Each(Not(testing::AnyOf("triptych-net", "triptych-loop", "triptych-fetch"))));
  EXPECT_THAT(cacheFiles(".tmp"), IsEmpty());
}

TEST_F(WriteBehindTest, ImagesArriveAndAreFoundWhileTheDiskIsStuck) {
  holdWrites();
  options.memoryCacheBytes = 0;
  for (const std::string& url : {small, large, fakeImage("a", kRed)}) {
    EXPECT_EQ(get(Request(url).size(8, 8)), "network RRRR");
    EXPECT_TRUE(loader().cache().contains(url));
    EXPECT_EQ(get(Request(url).size(9, 9)), "disk RRRR");
    EXPECT_EQ(loader().getBytes(url)->source, Source::Disk);
  }
  EXPECT_EQ(server.requestCount(), 2);
  EXPECT_THAT(filesIn(options.cacheDirectory), IsEmpty());
  disk.open();
  restart();
  EXPECT_THAT(cacheFiles(".1"), SizeIs(9));
}

TEST_F(WriteBehindTest, FlushFinishesThePendingWrites) {
  holdWrites();
  get(Request(large).size(8, 8));
  const std::jthread opener([&] { disk.open(); });
  ASSERT_THAT(loader().cache().flush(), Succeeds());
  EXPECT_THAT(filesIn(options.cacheDirectory, ".1"), SizeIs(2));
}

TEST_F(WriteBehindTest, EvictAndClearWinOverAWriteThatIsWaitingOrUnderWay) {
  holdWrites();
  const std::string other = fakeImage("other", kBlue);
  get(Request(small).size(8, 8));
  disk.arrivals.waitFor();
  get(Request(large).size(8, 8));
  get(Request(other).size(8, 8));
  for (const std::string& url : {small, large}) {
    EXPECT_TRUE(loader().cache().evict(url));
    EXPECT_FALSE(loader().cache().contains(Request(url).size(8, 8)));
  }
  EXPECT_TRUE(loader().cache().contains(other));
  ASSERT_THAT(loader().cache().clear(), Succeeds());
  EXPECT_FALSE(loader().cache().contains(other));
  EXPECT_EQ(get(large), "network RRRR");
  disk.open();
  restart();
  EXPECT_THAT(cacheFiles(".1"), SizeIs(1));
  EXPECT_EQ(offline(large), "disk RRRR");
}

TEST_F(WriteBehindTest, AConfirmationHoldsBeforeItIsWritten) {
  const Request request =
      Request(server.serve("/a", {solidPng(kRed),
                                  {{"ETag", "1"}, {"Cache-Control", "max-age=60"}, {"Date", ""}}}))
          .size(8, 8);
  get(request);
  restart();
  holdWrites();
  options.memoryCacheBytes = 0;
  clock->advance(61s);
  EXPECT_EQ(get(request), "revalidated RRRR");
  EXPECT_EQ(get(Request(request).size(9, 9)), "disk RRRR");
  disk.open();
  restart();
  EXPECT_EQ(get(request), "disk RRRR");
  EXPECT_EQ(server.requestCount(), 2);
}

TEST_F(WriteBehindTest, AFullBacklogWaitsForASlowDiskButNotForAStuckOne) {
  holdWrites();
  options.backlogBytes = 1;
  for (int index = 0; index < 5; ++index)
    EXPECT_EQ(get(fakeImage(concat(index), kRed)), "network RRRR");
  disk.open();
  awaitWrites();
  for (int index = 5; index < 25; ++index) get(fakeImage(concat(index), kRed));
  EXPECT_THAT(cacheFiles(".1"), SizeIs(1 + 20));
}

TEST_F(WriteBehindTest, ManySmallWritesOutlastAStuckDisk) {
  holdWrites();
  for (int index = 0; index < 1100; ++index) load(fakeImage(concat(index), kRed));
  EXPECT_THAT(results.waitFor(1100), Each("network RRRR"));
  disk.open();
  EXPECT_THAT(cacheFiles(".1"), SizeIs(1100));
}

TEST_F(WriteBehindTest, ALockThatIsNeverLetGoStopsNoLoadAndWarnsOnce) {
  get(Request(small).size(8, 8));
  restart();
  const LogCapture log;
  auto locks = lockBothTiers();
  EXPECT_EQ(get(Request(small).size(8, 8)), "disk RRRR");
  EXPECT_EQ(get(Request(large).size(8, 8)), "network RRRR");
  log.waitFor(1);
  EXPECT_EQ(get(fakeImage("a", kBlue)), "network BBBB");
  locks.clear();
  restart();
  EXPECT_THAT(log.lines(), ElementsAre(HasSubstr("another process")));
  EXPECT_EQ(offline(large), "disk RRRR");
  EXPECT_EQ(offline("fake:a"), "disk BBBB");
}

TEST_F(WriteBehindTest, NoCallWaitsForEverForAnotherProcess) {
  get(Request(small).size(8, 8));
  get(large);
  awaitWrites();
  auto locks = lockBothTiers();
  get(fakeImage("a", kBlue));
  EXPECT_THAT(loader().cache().flush(), FailsWith(ErrorKind::Io, "another process"));
  EXPECT_TRUE(loader().cache().evict(small));
  get(fakeImage("b", kBlue));
  restart();
  locks.clear();
  EXPECT_EQ(offline(Request(small).size(8, 8)), "not_cached");
  EXPECT_EQ(offline(large), "disk RRRR");
}

TEST_F(WriteBehindTest, ABodyThatHasArrivedIsKeptThoughItsLoadIsCancelled) {
  cancelAfterArrival(large);
  decoder.open();
  restart();
  EXPECT_EQ(offline(large), "disk RRRR");
}

TEST_F(WriteBehindTest, ACancelledBodyServesTheNextLoadBeforeItIsStored) {
  cancelAfterArrival(small);
  load(small);  // With no size to look up on disk first, it has the body once the loop has seen it.
  settle();
  decoder.open();
  EXPECT_THAT(results.waitFor(2), Contains("network RRRR"));
  EXPECT_EQ(server.requestCount(), 1);
}

TEST_F(WriteBehindTest, ACancelledBodyThatIsNoImageIsNotKept) {
  cancelAfterArrival(server.serve("/junk", {padding}));
  decoder.open();
  restart();
  EXPECT_THAT(cacheFiles(".1"), IsEmpty());
  EXPECT_THAT(cacheFiles(".tmp"), IsEmpty());
}

TEST_F(WriteBehindTest, EvictWinsOverACancelledBody) {
  cancelAfterArrival(small);
  loader().cache().evict(small);
  decoder.open();
  ASSERT_THAT(loader().cache().flush(), Succeeds());
  EXPECT_FALSE(loader().cache().contains(small));
}

TEST_F(WriteBehindTest, ABodyThatIsStreamedSurvivesAnyFaultOfTheDisk) {
  options.backlogBytes = 1 << 20;
  for (const std::string_view failing : {"create", "append", "read", "rename", "open"}) {
    for (const int allowed : {0, 2, 6}) {
      options.cacheDirectory = scratch / concat(failing, allowed);
      options.fileSystem = std::make_shared<SpyFileSystem>(
          [failing, left = std::make_shared<std::atomic<int>>(allowed)](std::string_view operation,
                                                                        const fs::path& path) {
            if (operation == failing && path.extension() == ".tmp" && --*left < 0)
              throwErrno(std::errc::io_error);
          });
      const Result<EncodedImage> image = loader().getBytes(large);
      ASSERT_THAT(image, Succeeds()) << failing << allowed;
      EXPECT_TRUE(asText(*image->bytes) == solidPng(kRed) + padding) << failing << allowed;
      restart();
    }
  }
}

}  // namespace
}  // namespace triptych::test
