#include <coroutine>

#include "tests/support/allocation_count.h"
#include "tests/support/loader_fixture.h"

namespace triptych::test {
namespace {

/// Runs at once, and is destroyed by its owner.
struct Coroutine {
  struct promise_type {
    Coroutine get_return_object() {
      return {std::coroutine_handle<promise_type>::from_promise(*this)};
    }
    static std::suspend_never initial_suspend() { return {}; }
    static std::suspend_always final_suspend() noexcept { return {}; }
    static void return_void() {}
    static void unhandled_exception() { std::terminate(); }
  };

  ~Coroutine() { handle.destroy(); }
  std::coroutine_handle<promise_type> handle;
};

class WaitingTest : public LoaderFixture {
 protected:
  Coroutine loadTwice(std::stop_token stop = {}) {
    ImageLoader& own = loader();
    const Request request(red);
    const Result<Image> first = co_await own.loadAsync(request, stop);
    results.add(summary(first));
    const Result<Image> second = co_await own.loadAsync(request, stop);
    results.add(summary(second));
  }

  /// Draws frames that ask for `ask()` until it is no longer pending.
  template <class Ask>
  static const PolledImage& pollUntilSettled(ImagePoller& poller, Ask ask) {
    while (ask().state == PolledImage::State::Pending) {
      poller.endFrame();
      std::this_thread::yield();
    }
    return ask();
  }

  const std::string red = fakeImage("a name long enough to need an allocation", kRed);
};

TEST_F(WaitingTest, ACoroutineResumesOnTheExecutor) {
  const auto mainLoop = std::make_shared<QueueExecutor>();
  options.executor = mainLoop;
  const Coroutine coroutine = loadTwice();
  EXPECT_THAT(results.items(), IsEmpty());
  mainLoop->waitAndDrain();
  EXPECT_THAT(results.items(), ElementsAre("network RRRR", "memory RRRR"));
}

TEST_F(WaitingTest, ACoroutineCanBeStoppedDestroyedOrOutliveItsLoader) {
  fake->hold(red);
  loadTwice();
  EXPECT_EQ(loader().stats().cancellations, 1);

  std::stop_source stop;
  const Coroutine stopped = loadTwice(stop.get_token());
  const Coroutine orphaned = loadTwice();
  stop.request_stop();
  results.waitFor(2);
  restart();
  EXPECT_THAT(results.items(), ElementsAre("cancelled", "cancelled", "cancelled", "cancelled"));
}

TEST_F(WaitingTest, APollLoadsOnceAndThenAllocatesNothing) {
  ImagePoller poller(loader());
  const Request kept = Request(red).size(4, 4).header("Accept-Language", "en");
  const auto askBoth = [&]() -> const PolledImage& {
    const PolledImage& first = poller.poll(kept);
    return first.state == PolledImage::State::Pending ? first : poller.poll(red, Size{8, 8});
  };
  EXPECT_EQ(pollUntilSettled(poller, askBoth).bitmap->size(), (Size{8, 6}));
  const std::uint64_t before = allocationsOnThisThread();
  ASSERT_GT(before, 0);
  for (int frame = 0; frame < 100; ++frame) {
    askBoth();
    poller.endFrame();
  }
  EXPECT_EQ(allocationsOnThisThread(), before);
  EXPECT_EQ(loader().stats().successes(), 2);
}

TEST_F(WaitingTest, AFailedPollIsNotRetriedEachFrame) {
  ImagePoller poller(loader());
  const auto ask = [&]() -> const PolledImage& { return poller.poll("fake:missing"); };
  EXPECT_EQ(pollUntilSettled(poller, ask).error.httpStatus, 404);
  poller.endFrame();
  EXPECT_EQ(ask().state, PolledImage::State::Failed);
  EXPECT_EQ(loader().stats().failures, 1);
}

TEST_F(WaitingTest, APollThatIsNoLongerMadeIsCancelled) {
  fake->hold(red);
  ImagePoller poller(loader());
  EXPECT_EQ(
      cornersOf(
          *poller.poll(Request(red).placeholder(std::make_shared<Bitmap>(solid({1, 1}, kWhite))))
               .bitmap),
      "WWWW");
  poller.endFrame();
  EXPECT_EQ(loader().stats().cancellations, 0);
  poller.endFrame();
  EXPECT_EQ(loader().stats().cancellations, 1);
}

}  // namespace
}  // namespace triptych::test
