#include <list>
#include <random>

#include "loader/runtime/memory_budget.h"
#include "tests/support/loader_fixture.h"

namespace triptych::test {
namespace {

class SchedulingTest : public LoaderFixture {
 protected:
  std::vector<std::string> fetchedUrls() const {
    std::vector<std::string> urls;
    for (const FetchRequest& request : fake->requests()) urls.push_back(request.url);
    return urls;
  }

  /// Returns once this many loads have got past the disk and so are waiting for a download.
  void awaitLookups(int count) const { lookups->count.waitFor(count); }

  struct Lookups : EventListener {
    void onStageFinished(const StageEvent& event) override {
      if (event.stage == Stage::SourceLookup) count.add();
      if (event.stage == Stage::Fetch) fetches.add();
    }
    Counter count, fetches;
  };

  void SetUp() override { options.eventListener = lookups; }

  const std::shared_ptr<Lookups> lookups = std::make_shared<Lookups>();
  const std::string red = fakeImage("red", kRed);
  Gate gate;
};

TEST_F(SchedulingTest, EqualRequestsShareADecodeAndSizesShareADownload) {
  fake->hold(red);
  std::vector<LoadHandle> handles;
  for (const int side : {8, 8, 8, 16}) handles.push_back(load(Request(red).size(side, side)));
  fake->waitForRequests(1);
  EXPECT_TRUE(handles[0].cancel());
  fake->release(red);
  EXPECT_THAT(results.waitFor(3), Each(testing::EndsWith("RRRR")));
  EXPECT_EQ(loader().stats().decodes, 2);
  EXPECT_THAT(fetchedUrls(), SizeIs(1));
}

TEST_F(SchedulingTest, ALoadThatComesDuringTheFirstDecodeNeedsNoSecondDownload) {
  load(Request(red).transform(heldAt(gate)));
  gate.arrivals.waitFor();
  EXPECT_EQ(get(Request(red).size(8, 8)), "network RRRR");
  gate.open();
  EXPECT_THAT(fetchedUrls(), SizeIs(1));
}

TEST_F(SchedulingTest, CancelThenLoadAtOnceLoads) {
  for (int round = 0; round < 100; ++round) {
    const std::string url = fakeImage(concat(round), kRed);
    loader().load(url, [](const Result<Image>&) {}).cancel();
    ASSERT_THAT(loader().get(url), Succeeds());
  }
}

TEST_F(SchedulingTest, DownloadsGoByAPriorityThatCanChange) {
  options.http.maxDownloads = 1;
  fake->hold(red);
  load(red);
  fake->waitForRequests(1);
  loader().prefetch("fake:prefetch");
  loader().prefetch("fake:joined");
  load(Request("fake:low").priority(Priority::Low));
  const LoadHandle raised = load(Request("fake:raised").priority(Priority::Low));
  const LoadHandle dropped = load("fake:dropped");
  awaitLookups(6);
  load("fake:joined");
  raised.setPriority(Priority::High);
  dropped.cancel();
  settle();
  fake->release(red);
  fake->waitForRequests(5);
  EXPECT_THAT(fetchedUrls(),
              ElementsAre(red, "fake:raised", "fake:joined", "fake:low", "fake:prefetch"));
}

TEST_F(SchedulingTest, DecodesGoByPriorityAndDiskHitsWaitForNone) {
  get(red);
  get(Request(red).size(8, 8));
  restart();
  options.decodeThreads = 1;
  load(Request(fakeImage("slow", kWhite)).transform(heldAt(gate)));
  gate.arrivals.waitFor();
  load(fakeImage("first", kGreen));
  const LoadHandle raised = load(fakeImage("second", kBlue));
  lookups->fetches.waitFor(4);
  raised.setPriority(Priority::High);
  load(red);
  load(Request(red).size(8, 8));
  results.waitFor(2);
  gate.open();
  EXPECT_THAT(results.waitFor(5), ElementsAre("disk RRRR", "disk RRRR", "network WWWW",
                                              "network BBBB", "network GGGG"));
}

TEST_F(SchedulingTest, CancellingStopsADecode) {
  const Transformation never{"never", [](Bitmap bitmap) {
                               ADD_FAILURE();
                               return bitmap;
                             }};
  const LoadHandle handle = load(Request(red).transform(heldAt(gate)).transform(never));
  gate.arrivals.waitFor();
  handle.cancel();
  settle();
  gate.open();
  restart();
  EXPECT_THAT(cacheFiles(".tmp"), IsEmpty());
}

TEST_F(SchedulingTest, PrefetchWarmsTheTierThatWasAskedFor) {
  const Request thumbnail = Request(red).size(8, 8);
  const auto done = [&](const Result<void>& result) { results.add(result ? "done" : "failed"); };
  loader().prefetch(thumbnail, PrefetchTo::Disk, done);
  results.waitFor(1);
  EXPECT_EQ(loader().stats().bytesInMemory, 0);
  EXPECT_EQ(loader().cache().usage(Tier::Resized).entries, 1);
  loader().prefetch(red, PrefetchTo::Memory, done);
  EXPECT_THAT(results.waitFor(2), Each("done"));
  EXPECT_EQ(get(red), "memory RRRR");
}

TEST_F(SchedulingTest, PrefetchesLeaveAConnectionFree) {
  for (int index = 0; index < 10; ++index) {
    fake->hold(concat("fake:", index));
    loader().prefetch(concat("fake:", index));
  }
  awaitLookups(10);
  load(red);
  EXPECT_THAT(results.waitFor(1), ElementsAre("network RRRR"));
}

TEST_F(SchedulingTest, PauseHoldsLoadsButNotGets) {
  loader().pause();
  load(red);
  EXPECT_EQ(get(fakeImage("blue", kBlue)), "network BBBB");
  EXPECT_THAT(fetchedUrls(), ElementsAre("fake:blue"));
  loader().resume();
  EXPECT_THAT(results.waitFor(1), ElementsAre("network RRRR"));
}

TEST_F(SchedulingTest, DownloadsWaitForDecoders) {
  options.decodeThreads = options.http.maxDownloads = 1;
  options.backlogBytes = 1;
  for (int index = 0; index < 20; ++index)
    load(Request(fakeImage(concat(index), kRed)).transform(heldAt(gate)));
  gate.arrivals.waitFor();
  awaitLookups(20);
  settle();
  EXPECT_EQ(loader().stats().requests, 1);
  gate.open();
  EXPECT_THAT(results.waitFor(20), Each("network RRRR"));
}

TEST_F(SchedulingTest, DecodesWaitForDeliveryButAGetDoesNot) {
  Counter wakes;
  const auto mainLoop = std::make_shared<QueueExecutor>([&] { wakes.add(); });
  options.executor = mainLoop;
  options.decodeThreads = options.backlogBytes = 1;
  // Not `stats().decodes`, which also counts the checks of bodies that go to the disk meanwhile.
  Counter made;
  const Transformation counted{"counted", [&](Bitmap bitmap) {
                                 made.add();
                                 return bitmap;
                               }};
  for (int index = 0; index < 20; ++index)
    load(Request(fakeImage(concat(index), kRed)).transform(counted));
  wakes.waitFor();
  EXPECT_EQ(get(Request(red).transform(counted)), "network RRRR");
  EXPECT_EQ(made.value(), 2);
  while (results.items().size() < 20) mainLoop->waitAndDrain();
  restart();
}

TEST_F(SchedulingTest, DecodesShareAMemoryBudget) {
  options.decodeMemoryBytes = 1;
  std::atomic<int> running = 0;
  const Transformation alone{"alone", [&](Bitmap bitmap) {
                               EXPECT_EQ(++running, 1);
                               bitmap = Transformation::blur(2).apply(std::move(bitmap));
                               --running;
                               return bitmap;
                             }};
  for (int index = 0; index < 50; ++index)
    load(Request(fakeImage(concat(index), kRed)).size(200, 200).fit(Fit::Fill).transform(alone));
  EXPECT_THAT(results.waitFor(50), Each("network RRRR"));
}

TEST(MemoryBudget, GrantsWhatFitsAndGivesUpWhenStopped) {
  detail::MemoryBudget budget(100);
  std::stop_source stopped;
  stopped.request_stop();
  const auto fits = [&](std::uint64_t bytes) {
    return detail::MemoryBudget::Share(budget).acquire(bytes, stopped.get_token());
  };
  EXPECT_TRUE(fits(1000));
  detail::MemoryBudget::Share held(budget);
  ASSERT_TRUE(held.acquire(60, {}));
  EXPECT_TRUE(fits(40));
  EXPECT_FALSE(fits(41));
}

/// One load of the randomised test, and how it ended.
struct Ending {
  LoadHandle handle;
  std::atomic<int> count = 0;
  std::atomic<bool> cancelReturned = false;
};

void actAtRandom(ImageLoader& loader, unsigned seed, std::list<Ending>& endings) {
  std::minstd_rand random(seed);
  const auto target = std::make_shared<RecordingTarget>();
  for (int step = 0; step < 150; ++step) {
    const int image = static_cast<int>(random() % 12);
    const Request request = Request(concat("fake:", image))
                                .size(8 + static_cast<int>(random() % 3), 8)
                                .cachePolicy(static_cast<CachePolicy>(random() % 6));
    Ending* earlier =
        endings.empty()
            ? nullptr
            : &*std::prev(endings.end(), static_cast<int>(1 + random() % std::min<std::size_t>(
                                                                             4, endings.size())));
    const auto action = random() % 12;
    if (action < 2 && earlier != nullptr) {
      if (earlier->handle.cancel()) ++earlier->count;
      earlier->cancelReturned = true;
    } else if (action == 2 && earlier != nullptr) {
      earlier->handle.setPriority(static_cast<Priority>(random() % 4));
    } else if (action == 3) {
      loader.cache().evict(request);
    } else if (action == 4) {
      loader.load(request, target);
    } else if (action == 5) {
      (void)loader.get(request);
    } else if (action == 6) {
      loader.prefetch(request);
      loader.cache().trimMemory();
    } else {
      Ending& ending = endings.emplace_back();
      ending.handle = loader.load(request, [&ending, image](const Result<Image>& result) {
        EXPECT_FALSE(ending.cancelReturned);
        EXPECT_TRUE(result ? pixelAt(*result->bitmap, 0, 0)[0] == image
                           : result.error().kind == ErrorKind::NotCached)
            << summary(result);
        ++ending.count;
      });
    }
  }
}

TEST_F(SchedulingTest, RandomUseFromSeveralThreadsEndsEveryLoadOnce) {
  for (int image = 0; image < 12; ++image) {
    fakeImage(concat(image), {image, 0, 0, 255},
              {{"Cache-Control",
                image % 2 == 0 ? "max-age=60" : "max-age=0, stale-while-revalidate=60"}});
  }
  for (unsigned round = 0; round < 12; ++round) {
    std::array<std::list<Ending>, 4> endings;
    {
      std::vector<std::jthread> threads;
      threads.reserve(endings.size());
      for (unsigned thread = 0; thread < 4; ++thread)
        threads.emplace_back(actAtRandom, std::ref(loader()), 1 + 4 * round + thread,
                             std::ref(endings[thread]));
    }
    // Every other round leaves its loads to the destructor.
    const bool destroysFirst = round % 2 == 1;
    if (destroysFirst) restart();
    for (std::list<Ending>& ofThread : endings) {
      for (Ending& ending : ofThread) {
        if (ending.handle.cancel()) ++ending.count;
        EXPECT_THAT(ending.count.load(), testing::AnyOf(1, destroysFirst ? 0 : 1));
      }
    }
    restart();
    EXPECT_THAT(cacheFiles(".tmp"), IsEmpty());
  }
}

}  // namespace
}  // namespace triptych::test
