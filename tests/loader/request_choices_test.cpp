#include "tests/support/loader_fixture.h"

namespace triptych::test {
namespace {

class RequestChoicesTest : public LoaderFixture {
 protected:
  std::string served(const std::string& name, Pixel color, Size size) {
    fake->set("fake:" + name, responseOf(solidPng(color, size)));
    return "fake:" + name;
  }
  Size sizeOf(const Request& request) { return loader().get(request)->bitmap->size(); }
  Request ofWidth(int width) { return Request::fromSizedUrls(set).width(width); }

  const std::string red = fakeImage("red", kRed);
  const std::vector<SizedUrl> set{{served("400", kBlue, {400, 200}), 400},
                                  {served("100", kRed, {100, 50}), 100},
                                  {served("200", kGreen, {200, 100}), 200}};
  const std::shared_ptr<RecordingTarget> target = std::make_shared<RecordingTarget>();
};

TEST_F(RequestChoicesTest, OneSideAloneKeepsTheShapeUnderAnyFit) {
  for (const Fit fit : {Fit::Contain, Fit::Cover, Fit::Fill}) {
    EXPECT_EQ(sizeOf(Request(red).fit(fit).width(32)), (Size{32, 24}));
    EXPECT_EQ(sizeOf(Request(red).fit(fit).height(12)), (Size{16, 12}));
    EXPECT_EQ(sizeOf(Request(red).fit(fit).width(640)), (Size{64, 48}));
  }
  EXPECT_EQ(sizeOf(Request(red).width(10).height(20).fit(Fit::Cover)), (Size{10, 20}));
  fake->set("fake:turned", responseOf(makeJpeg(solid({64, 48}, kRed), {.exif = exifBlock(6)})));
  EXPECT_EQ(sizeOf(Request("fake:turned").width(24)), (Size{24, 32}));
  EXPECT_THROW(Request(red).width(0), std::invalid_argument);
}

TEST_F(RequestChoicesTest, AFallbackTakesTheShapeOfTheRequestThatFailed) {
  fake->set("fake:junk", responseOf("junk"));
  for (const char* broken : {"", "fake:missing", "fake:junk"}) {
    Request request(broken);
    request.fallback("fake:missing too")
        .fallback(red)
        .size(20, 20)
        .fit(Fit::Cover)
        .transform(Transformation::circle());
    const Image image = *loader().get(request);
    EXPECT_TRUE(image.isFallback);
    EXPECT_EQ(image.bitmap->size(), (Size{20, 20}));
    EXPECT_EQ(cornersOf(*image.bitmap), "....");
  }
  EXPECT_TRUE(loader().getBytes(Request("").fallback(red))->isFallback);
  EXPECT_EQ(loader().stats().failures, 0);
}

TEST_F(RequestChoicesTest, AFallbackIsNotTriedAfterASuccessOrACancellation) {
  EXPECT_FALSE(loader().get(Request(red).fallback("fake:other"))->isFallback);
  fake->hold("fake:held");
  const LoadHandle handle = load(Request("fake:held").fallback("fake:other"));
  fake->waitForRequests(2);
  handle.cancel();
  settle();
  EXPECT_EQ(loader().stats().requests, 2);
}

TEST_F(RequestChoicesTest, IfAllFailTheErrorIsTheFirstOnesAndNamesTheRest) {
  const Error error = loader().get(Request("fake:first").fallback("nope:second")).error();
  EXPECT_EQ(error.httpStatus, 404);
  EXPECT_THAT(error.message, testing::AllOf(HasSubstr("fake:first"), HasSubstr("nope:second")));
}

TEST_F(RequestChoicesTest, AFallbackGetsNoneOfTheFirstRequestsHeadersOrItsKey) {
  get(Request("fake:missing").header("Authorization", "me").cacheKey("k").fallback(red));
  EXPECT_THAT(fake->requests().back().headers, Not(Contains(Header{"Authorization", "me"})));
  EXPECT_FALSE(loader().cache().contains(Request("fake:missing").cacheKey("k")));
}

TEST_F(RequestChoicesTest, OfSizedUrlsTheNarrowestThatIsWideEnoughIsFetched) {
  EXPECT_EQ(get(ofWidth(100)), "network RRRR");
  EXPECT_EQ(get(ofWidth(101)), "network GGGG");
  EXPECT_EQ(get(ofWidth(999)), "network BBBB");
  EXPECT_EQ(get(Request::fromSizedUrls(set)), "disk BBBB");
  EXPECT_EQ(get(Request::fromSizedUrls({{"", 100}, {red, 200}}).width(9)), "network RRRR");
  EXPECT_THROW(Request::fromSizedUrls({}), std::invalid_argument);
}

TEST_F(RequestChoicesTest, AWiderOneThatIsCachedInAnyTierIsPreferred) {
  get(Request("fake:400").width(50));
  EXPECT_EQ(get(ofWidth(50)), "memory BBBB");
  EXPECT_EQ(get(ofWidth(60)), "disk BBBB");
  ASSERT_THAT(loader().cache().clear(Tier::Http), Succeeds());
  restart();
  EXPECT_TRUE(loader().cache().contains(ofWidth(60)));
  EXPECT_EQ(get(ofWidth(60)), "disk BBBB");
  EXPECT_EQ(get(ofWidth(60).cachePolicy(CachePolicy::Reload)), "network RRRR");
  EXPECT_EQ(get(ofWidth(300).cachePolicy(CachePolicy::CacheOnly)), "disk RRRR");
  EXPECT_TRUE(loader().cache().evict(ofWidth(300)));
  EXPECT_FALSE(loader().cache().contains(ofWidth(60)));
}

TEST_F(RequestChoicesTest, OneCacheKeyKeepsSizedUrlsApart) {
  EXPECT_EQ(get(ofWidth(100).cacheKey("k")), "network RRRR");
  EXPECT_EQ(get(ofWidth(400).cacheKey("k")), "network BBBB");
}

TEST_F(RequestChoicesTest, APollerTellsRequestsApartByTheirUrlsAndFallbacks) {
  ImagePoller poller(loader());
  EXPECT_NE(&poller.poll(Request::fromSizedUrls({set[0]})),
            &poller.poll(Request::fromSizedUrls({set[1]})));
  EXPECT_NE(&poller.poll(Request(red).fallback("a")), &poller.poll(Request(red).fallback("b")));
}

TEST_F(RequestChoicesTest, PeekLooksOnlyInMemoryAndStartsNothing) {
  const Request request =
      Request(fakeImage("brief", kRed, {{"Cache-Control", "max-age=9"}})).size(8, 8);
  EXPECT_FALSE(loader().cache().peek(request));
  const BitmapPtr loaded = loader().get(request)->bitmap;
  EXPECT_EQ(loader().cache().peek(request)->bitmap, loaded);
  EXPECT_FALSE(loader().cache().peek(request)->stale);
  EXPECT_FALSE(loader().cache().peek(Request(request).size(9, 9)));
  clock->advance(10s);
  EXPECT_TRUE(loader().cache().peek(request)->stale);
  settle();
  EXPECT_EQ(loader().stats().successes(), 1);
  EXPECT_EQ(loader().stats().requests, 1);
}

TEST_F(RequestChoicesTest, AnotherSizeInMemoryIsShownBeforeLoadReturns) {
  get(Request(red).size(30, 30).fit(Fit::Cover));
  const BitmapPtr whole = loader().get(Request(red).size(16, 16))->bitmap;
  get(Request(red).size(8, 8));
  get("fake:100");
  loader().pause();
  ImagePoller poller(loader());
  EXPECT_EQ(poller.poll(red).bitmap, whole);
  EXPECT_EQ(poller.poll(ofWidth(400)).bitmap->width(), 100);
  loader().load(red, target);
  EXPECT_THAT(target->events.items(), ElementsAre("start none", "preview RRRR"));
}

TEST_F(RequestChoicesTest, ButNeverOneWithOtherCredentialsTransformationsOrVariant) {
  const std::string varied = fakeImage("varied", kRed, {{"Vary", "Accept-Language"}});
  get(Request(red).header("Authorization", "me"));
  get(Request(varied).header("Accept-Language", "de"));
  loader().pause();
  ImagePoller poller(loader());
  const Request mine = Request(red).header("Authorization", "me").size(8, 8);
  EXPECT_TRUE(poller.poll(mine).bitmap);
  for (const Request& other : {Request(red), Request(red).header("Authorization", "you"),
                               Request(varied), Request(mine).transform(Transformation::blur(9)),
                               Request(mine).pixelFormat(PixelFormat::Bgra)}) {
    EXPECT_FALSE(poller.poll(other).bitmap);
  }
}

TEST_F(RequestChoicesTest, AFocalPointIsPartOfTheKeyOnlyWhereItChangesThePixels) {
  fake->set("fake:wide", responseOf(encoded(paint({300, 100}, [](int x, int) {
              if (x < 110) return kRed;
              return x < 190 ? kGreen : kBlue;
            }))));
  const Request cover = Request("fake:wide").size(10, 20).fit(Fit::Cover);
  EXPECT_EQ(get(cover), "network GGGG");
  EXPECT_EQ(get(Request(cover).focalPoint(0.5, 0.50001)), "memory GGGG");
  EXPECT_EQ(get(Request(cover).focalPoint(0, 0)), "disk RRRR");
  EXPECT_EQ(get(Request(cover).focalPoint(1, 0)), "disk BBBB");
  get(Request(cover).fit(Fit::Contain));
  EXPECT_EQ(get(Request(cover).fit(Fit::Contain).focalPoint(1, 1)), "memory RBRB");
  restart();
  EXPECT_EQ(get(Request(cover).focalPoint(1, 0)), "disk BBBB");
  EXPECT_EQ(get(Request(cover).focalPoint(0.5, 0.5)), "disk GGGG");
  EXPECT_EQ(loader().stats().decodes, 0);
  for (const double outside : {-0.1, 1.1, std::numeric_limits<double>::quiet_NaN()})
    EXPECT_THROW(Request(cover).focalPoint(0, outside), std::invalid_argument);
}

}  // namespace
}  // namespace triptych::test
