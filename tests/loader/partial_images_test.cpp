#include "tests/support/loader_fixture.h"
#include "tests/support/scripted_server.h"

namespace triptych::test {
namespace {

class PartialImagesTest : public LoaderFixture {
 protected:
  /// Loads it twice, and expects no tier to have kept anything.
  void expectPartialAndUncached(const Request& request, const std::string& expected) {
    for (int round = 0; round < 2; ++round) {
      const Result<Image> image = loader().get(request);
      EXPECT_EQ(summary(image), expected);
      EXPECT_TRUE(image && image->original.partial);
    }
    restart();
    EXPECT_THAT(cacheFiles(".1"), IsEmpty());
  }

  const Bitmap grain = noise({64, 256}, 1);
  const std::string picture = encoded(paint(grain.size(), [this](int x, int y) {
    return Pixel{255, 0, pixelAt(grain, x, y)[0] / 16, 255};
  }));
  const std::string half = picture.substr(0, picture.size() / 2);
};

TEST_F(PartialImagesTest, ACutFileIsShownOnRequestFromEverySourceAndNeverCached) {
  fake->set("fake:a", responseOf(half, {{"Cache-Control", "max-age=60"}}));
  writeFile(scratch / "a.png", half);
  EXPECT_EQ(get("fake:a"), "corrupt");
  restart();
  options.decodeLimits.acceptPartial = true;
  expectPartialAndUncached(Request("fake:a").size(32, 32), "network RR..");
  expectPartialAndUncached(Request::fromFile(scratch / "a.png").size(32, 32), "local RR..");
  expectPartialAndUncached(Request::fromBytes(responseOf(half).body), "local RR..");
  EXPECT_THAT(loader().getBytes("fake:a"), FailsWith(ErrorKind::Corrupt, "cut short"));
}

TEST_F(PartialImagesTest, ABrokenConnectionIsRetriedBeforeItsPartIsShown) {
  ONLY_ON_LIBCURL(kQtAsksAgain);
  options.decodeLimits.acceptPartial = true;
  Counter requests;
  const ScriptedServer server([&](const Conversation& talk) {
    requests.add();
    if (talk.target == "/mended" && requests.value() > 1)
      return talk.respond(200, picture, "Cache-Control: no-store\r\n");
    if (talk.target == "/length") talk.respondInPart(picture, half.size());
    if (talk.target != "/length") talk.sendHead(200, "") && talk.send(half);
    talk.hangUp();
  });
  EXPECT_EQ(get(server.url("/mended")), "network RRRR");
  expectPartialAndUncached(server.url("/length"), "network RR..");
  expectPartialAndUncached(server.url("/close"), "network RR..");
  EXPECT_EQ(requests.value(), 2 + 4 * (1 + options.http.maxRetries));
}

TEST_F(PartialImagesTest, ACutAnimationIsShownUnaskedAndNeverCached) {
  const std::string file = PngBuilder({4, 4})
                               .animation(2, 0)
                               .frame(solid({4, 4}, kRed), {})
                               .frame(noise({4, 4}, 1), {})
                               .finish();
  fake->set("fake:a",
            responseOf(file.substr(0, file.size() - 30), {{"Cache-Control", "max-age=60"}}));
  expectPartialAndUncached(Request("fake:a").size(2, 2), "network RRRR");
}

#ifdef TRIPTYCH_HAS_SVG
using DrawingsTest = LoaderFixture;

TEST_F(DrawingsTest, AnEnlargedOneIsKeptOnDisk) {
  fake->set("fake:a", responseOf("<svg xmlns='http://www.w3.org/2000/svg' width='4' "
                                 "height='4'><path d='M0 0h4v4H0z' fill='red'/></svg>"));
  for (const auto& [expected, decodes] : {std::pair("network RRRR", 1), {"disk RRRR", 0}}) {
    const Result<Image> image = loader().get(Request("fake:a").size(64, 64));
    EXPECT_EQ(summary(image), expected);
    EXPECT_EQ(image->bitmap->width(), 64);
    EXPECT_TRUE(image->original.scalable);
    EXPECT_EQ(loader().stats().decodes, decodes);
    restart();
  }
}
#endif

}  // namespace
}  // namespace triptych::test
