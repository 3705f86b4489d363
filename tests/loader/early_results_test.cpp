// What a target hears while a body is still arriving.

#include "tests/support/loader_fixture.h"
#include "tests/support/scripted_server.h"

namespace triptych::test {
namespace {

class EarlyTarget : public RecordingTarget {
 public:
  void onImageSize(Size size) override { events.add(concat(size.width, 'x', size.height)); }
  bool wantsPreviewsIfSlow() const override { return true; }
};

class EarlyResultsTest : public LoaderFixture {
 protected:
  EarlyResultsTest() { options.previewInterval = 0ms; }
  ~EarlyResultsTest() override { rest.open(); }

  /// Sends this much of the file, and the remainder once `rest` is open.
  std::string serveSlowly(std::string contents, std::size_t atFirst) {
    file = std::move(contents);
    firstBytes = atFirst;
    return server.url();
  }

  std::shared_ptr<EarlyTarget> watch(const Request& request) {
    auto target = std::make_shared<EarlyTarget>();
    loader().load(request, target);
    return target;
  }

  /// A baseline JPEG that is to be turned a quarter, with a thumbnail in its Exif block.
  static std::string cameraFile(const Bitmap& picture, const Bitmap& thumbnail) {
    const std::string small = makeJpeg(thumbnail);
    const auto field = [](int tag, int type, std::size_t value) {
      return bigEndian(tag, 2) + bigEndian(type, 2) + bigEndian(1, 4) + bigEndian(value, 4);
    };
    constexpr int kShort = 3, kLong = 4, kSecondAt = 26, kThumbnailAt = 56;
    const std::string first =
        bigEndian(1, 2) + field(0x112, kShort, 6 << 16) + bigEndian(kSecondAt, 4);
    const std::string second = bigEndian(2, 2) + field(0x201, kLong, kThumbnailAt) +
                               field(0x202, kLong, small.size()) + bigEndian(0, 4);
    return makeJpeg(
        picture, {.exif = concat("MM", bigEndian(42, 2), bigEndian(8, 4), first, second, small)});
  }

  const std::string progressive = makeJpeg(quadrants({256, 192}), {.progressive = true});
  const std::size_t withinLastScan = progressive.rfind("\xff\xda") + 11;
  std::string file;
  std::size_t firstBytes = 0;
  Gate rest;
  const ScriptedServer server{[this](const Conversation& talk) {
    talk.respondInPart(file, firstBytes);
    rest.pass();
    talk.send(file.substr(firstBytes));
  }};
};

TEST_F(EarlyResultsTest, TheSizeComesWithTheHeaderEvenToALoadThatJoinsLater) {
  const std::string url = serveSlowly(encoded(noise({300, 200}, 1)), 200);
  const auto first = watch(url);
  EXPECT_THAT(first->events.waitFor(2), ElementsAre("start none", "300x200"));
  for (const Request& request : {Request(url), Request(url).size(10, 10)})
    EXPECT_THAT(watch(request)->events.waitFor(2), ElementsAre("start none", "300x200"));
  rest.open();
  EXPECT_THAT(first->events.waitFor(3), SizeIs(3));
  EXPECT_EQ(server.requests.value(), 1);
}

TEST_F(EarlyResultsTest, ACameraFilesThumbnailIsShownUprightAndNeverCached) {
  const std::string photo = cameraFile(quadrants({600, 400}), quadrants({60, 40}));
  const Request request = Request(serveSlowly(photo, photo.size() - 500)).size(200, 200);
  const auto target = watch(request);
  EXPECT_THAT(target->events.waitFor(3),
              testing::UnorderedElementsAre("start none", "400x600", "preview BRWG"));
  EXPECT_FALSE(loader().cache().contains(request));
  rest.open();
  EXPECT_EQ(target->events.waitFor(4).back(), "network BRWG");
  EXPECT_EQ(target->shown->height(), 200);
}

TEST_F(EarlyResultsTest, OneOfAnotherShapeIsNot) {
  const std::string photo = cameraFile(quadrants({600, 400}), quadrants({80, 60}));
  const auto target = watch(serveSlowly(photo, photo.size() - 500));
  target->events.waitFor(2);
  EXPECT_EQ(get(fakeImage("after any preview", kRed)), "network RRRR");
  rest.open();
  EXPECT_THAT(target->events.waitFor(3), ElementsAre("start none", "400x600", "network BRWG"));
}

TEST_F(EarlyResultsTest, APollerShowsEarlyScansUnasked) {
  const std::string url = serveSlowly(progressive, withinLastScan);
  ImagePoller poller(loader());
  for (; !poller.poll(url).bitmap || !poller.poll(url).imageSize; std::this_thread::yield())
    poller.endFrame();
  EXPECT_EQ(poller.poll(url).state, PolledImage::State::Pending);
  EXPECT_EQ(cornersOf(*poller.poll(url).bitmap), "RGBW");
  EXPECT_EQ(poller.poll(url).imageSize, (Size{256, 192}));
}

TEST_F(EarlyResultsTest, ARequestCanTurnThemOff) {
  const std::string url = serveSlowly(progressive, withinLastScan);
  const auto refusing = watch(Request(url).progressivePreviews(false));
  EXPECT_THAT(watch(url)->events.waitFor(3), Contains("preview RGBW"));
  rest.open();
  EXPECT_THAT(refusing->events.waitFor(3), ElementsAre("start none", "256x192", "network RGBW"));
}

TEST_F(EarlyResultsTest, ADownloadThatIsNotSlowPaysForNoPreview) {
  options.previewInterval = 1h;
  const auto target = watch(serveSlowly(progressive, withinLastScan));
  target->events.waitFor(2);
  rest.open();
  EXPECT_THAT(target->events.waitFor(3), ElementsAre("start none", "256x192", "network RGBW"));
  EXPECT_EQ(loader().stats().decodes, 1);
}

TEST_F(EarlyResultsTest, APartNeverReplacesAWholePictureOfAnotherSize) {
  const std::string url = serveSlowly(progressive, withinLastScan);
  fake->set("fake:a", responseOf(solidPng(kBlue)));
  options.diskCacheBytes = 0;
  get(Request("fake:a").cacheKey("photo").size(16, 16));
  const auto target = watch(Request(url).cacheKey("photo"));
  target->events.waitFor(3);
  rest.open();
  EXPECT_THAT(target->events.waitFor(4),
              ElementsAre("start none", "preview BBBB", "256x192", "network RGBW"));
}

}  // namespace
}  // namespace triptych::test
