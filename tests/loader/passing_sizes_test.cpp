#include <thread>

#include "tests/support/loader_fixture.h"

namespace triptych::test {
namespace {

class PassingSizesTest : public LoaderFixture {
 protected:
  PassingSizesTest() { fake->set("fake:photo", responseOf(solidPng(kRed, {600, 600}))); }

  PolledImage frame(const Request& request) {
    PolledImage polled = poller.poll(request);
    poller.endFrame();
    return polled;
  }
  /// The clock stands still meanwhile.
  PolledImage untilReady(const Request& request) {
    while (frame(request).state == PolledImage::State::Pending) std::this_thread::yield();
    return frame(request);
  }
  /// Each size stays for 64 ms, and for long enough that what it starts is finished as a rule.
  void drag(Request request, int from, int to) {
    for (int width = from; width <= to; width += 3) {
      EXPECT_TRUE(frame(request.size(width, 100 + width / 3)).bitmap);
      for (int count = 0; count < 500 && frame(request).bitmap->width() < width; ++count) settle();
      clock->advance(64ms);
    }
  }
  std::uint64_t entriesIn(Tier tier) { return loader().cache().usage(tier).entries; }

  ImagePoller poller{loader()};

 private:
  void TearDown() override {}  // The poller has to go before the loader.
};

TEST_F(PassingSizesTest, ADragLeavesLittleOnDiskAndTheSizeThatStaysIsExact) {
  const Request request = Request("fake:photo").fit(Fit::Cover);
  untilReady(Request(request).size(100, 133));
  drag(request, 101, 401);
  const std::uint64_t duringDrag = entriesIn(Tier::Resized);
  EXPECT_LE(duringDrag, 2);
  EXPECT_LE(loader().stats().decodes, 30);

  const Request last = Request(request).size(401, 233);
  EXPECT_EQ(frame(last).state, PolledImage::State::Pending);
  EXPECT_LE(frame(last).bitmap->width(), 440);
  clock->advance(300ms);

  EXPECT_EQ(untilReady(last).bitmap->size(), (Size{401, 233}));
  EXPECT_EQ(entriesIn(Tier::Resized), duringDrag + 1);
}

TEST_F(PassingSizesTest, OneJumpAndTwoSizesAtOnceLoadExactlyWithNoWait) {
  untilReady(Request("fake:photo").size(50, 50));
  untilReady(Request("fake:photo").size(301, 301));
  clock->advance(1s);
  for (bool isReady = false; !isReady; poller.endFrame()) {
    isReady = true;
    for (const int side : {301, 77, 99})
      isReady &= poller.poll("fake:photo", Size{side, side}).state == PolledImage::State::Ready;
  }
  EXPECT_EQ(loader().stats().decodes, 4);
}

TEST_F(PassingSizesTest, AReloadDownloadsOnceAndAStoppedClockDelaysNothingForGood) {
  Request request = Request("fake:photo").cachePolicy(CachePolicy::Reload);
  untilReady(request.size(100, 133));
  drag(request, 101, 161);
  EXPECT_EQ(untilReady(request.size(171, 171)).bitmap->width(), 171);
  EXPECT_THAT(fake->requests(), SizeIs(1));
}

}  // namespace
}  // namespace triptych::test
