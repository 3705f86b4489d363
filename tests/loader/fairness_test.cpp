#include "loader/runtime/work_queue.h"
#include "tests/support/loader_fixture.h"
#include "tests/support/scripted_server.h"

namespace triptych::test {
namespace {

class FairnessTest : public LoaderFixture {
 protected:
  FairnessTest() { options.backlogBytes = 20'000; }

  /// Each is larger than the backlog, both as a body and as a bitmap.
  std::string bulky(int index, const Headers& headers = {}) {
    const std::string url = concat("fake:bulky", index);
    fake->set(url, responseOf(solidPng(kRed, {100, 100}) + std::string(400'000, '\0'), headers));
    return url;
  }

  void expectOthersToLoad() {
    for (int index = 100; index < 110; ++index) load(bulky(index));
    EXPECT_THAT(results.waitFor(10), Each("network RRRR"));
  }

  void loadHidden(const std::string& url) {
    loader().load(Request(url).executor(hidden),
                  [this](const Result<Image>& image) { hiddenResults.add(summary(image)); });
  }

  void drainHidden(std::size_t count) {
    while (hiddenResults.items().size() < count) hidden->waitAndDrain();
    EXPECT_THAT(hiddenResults.items(), Each(testing::EndsWith("RRRR")));
  }

  Counter wakes;
  const std::shared_ptr<QueueExecutor> hidden =
      std::make_shared<QueueExecutor>([this] { wakes.add(); });
  SharedList<std::string> hiddenResults;
};

TEST_F(FairnessTest, AnExecutorThatIsNotDrainedHoldsBackOnlyItsOwnLoads) {
  for (int index = 0; index < 20; ++index) loadHidden(bulky(index));
  wakes.waitFor();
  expectOthersToLoad();
  EXPECT_LE(hidden->drain(), 2);
  drainHidden(20);
}

TEST_F(FairnessTest, SoItDoesWhenItsBodiesCannotGoToTheDisk) {
  for (int index = 0; index < 20; ++index)
    loadHidden(bulky(index, {{"Cache-Control", "no-store"}}));
  wakes.waitFor();
  expectOthersToLoad();
  drainHidden(20);
}

TEST_F(FairnessTest, WhatIsMadeForOthersDoesNotPileUpAtIt) {
  loadHidden(bulky(0));
  wakes.waitFor();
  for (int index = 100; index < 110; ++index) loadHidden(bulky(index));
  expectOthersToLoad();
  EXPECT_EQ(hidden->drain(), 1);
  drainHidden(11);
}

TEST_F(FairnessTest, HeldLoadsGoOnByAPriorityThatCanChange) {
  options.decodeThreads = options.http.maxDownloads = 1;
  options.diskCacheBytes = 0;
  loadHidden(bulky(0));
  wakes.waitFor();
  std::vector<LoadHandle> handles;
  for (int index = 1; index < 200; ++index)
    handles.push_back(load(Request(fakeImage(concat(index), kBlue)).executor(hidden)));
  handles.back().setPriority(Priority::High);
  handles.front().cancel();
  settle();
  hidden->drain();
  fake->waitForRequests(3);
  EXPECT_EQ(fake->requests()[1].url, "fake:199");
  EXPECT_EQ(fake->requests()[2].url, "fake:2");
  while (results.items().size() < 198) hidden->waitAndDrain();
}

TEST_F(FairnessTest, APollerThatIsLeftAloneHoldsBackOnlyItsOwnLoads) {
  ImagePoller poller(loader());
  for (int index = 0; index < 20; ++index) poller.poll(bulky(index));
  poller.endFrame();
  expectOthersToLoad();
}

TEST_F(FairnessTest, NeitherABlockedPostNorABlockedCallbackHoldsUpAnotherExecutor) {
  struct Blocking : Executor {
    void post(std::function<void()> /*task*/) override { gate.pass(); }
    Gate gate;
  };
  const auto blocking = std::make_shared<Blocking>();
  Gate callback;
  load(Request(bulky(0)).executor(blocking));
  loader().load(bulky(1), [&](const Result<Image>&) { callback.pass(); });
  blocking->gate.arrivals.waitFor();
  callback.arrivals.waitFor();
  loadHidden(bulky(2));
  drainHidden(1);
  blocking->gate.open();
  callback.open();
  restart();
}

TEST_F(FairnessTest, SlowHostsLeaveASlotForAnother) {
  options.http.maxDownloads = options.http.maxConnectionsPerHost = 8;
  const ScriptedServer first([](const Conversation& talk) { talk.stall(); });
  const ScriptedServer second([](const Conversation& talk) { talk.stall(); });
  for (int index = 0; index < 20; ++index) load(first.url(concat('/', index)));
  first.requests.waitFor(6);
  for (int index = 0; index < 20; ++index) load(second.url(concat('/', index)));
  second.requests.waitFor(1);
  load(fakeImage("quick", kRed));
  EXPECT_THAT(results.waitFor(1), ElementsAre("network RRRR"));
  restart();
}

TEST_F(FairnessTest, TheFirstResultDoesNotWaitForTheWholeQueueToPassAStage) {
  struct Stages : EventListener {
    void onStageFinished(const StageEvent& event) override { heard.add(event.stage); }
    SharedList<Stage> heard;
  };
  const auto stages = std::make_shared<Stages>();
  options.eventListener = stages;
  loader().pause();
  for (int index = 0; index < 300; ++index) load(Request(concat("fake:", index)).size(8, 8));
  loader().resume();
  results.waitFor(300);
  const std::vector<Stage> heard = stages->heard.items();
  EXPECT_LT(std::ranges::find(heard, Stage::SourceLookup) - heard.begin(), 100);
}

TEST(WorkQueue, AGroupWithSlotsLeavesMoreFreeTheMoreItHas) {
  detail::WorkQueue queue(32, 32, detail::WorkQueue::Sharing::Fair);
  std::map<std::string, int> started;
  std::list<detail::WorkQueue::Ticket> tickets;
  for (const char* host : {"a", "b", "c", "d"}) {
    for (int index = 0; index < 40; ++index)
      tickets.emplace_back(queue, host, detail::Rank(), [&, host] { ++started[host]; });
  }
  queue.dispatch(detail::Urgency::Prefetch);
  EXPECT_EQ(started, (std::map<std::string, int>{{"a", 25}, {"b", 5}, {"c", 1}, {"d", 1}}));
}

}  // namespace
}  // namespace triptych::test
