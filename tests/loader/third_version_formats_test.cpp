#include "tests/support/third_version_cache.h"

namespace triptych::test {
namespace {

class ThirdVersionFormatsTest : public LoaderFixture {
 protected:
  ThirdVersionFormatsTest() {
    restore(kWrittenByThirdVersion, options.cacheDirectory);
    clock->advance(kThirdVersionWroteAt - clock->now());
  }

  std::string offline(Request request) { return get(request.cachePolicy(CachePolicy::CacheOnly)); }
};

TEST_F(ThirdVersionFormatsTest, EntriesForOneSizeAreFoundAndEvictedWithTheirImage) {
  struct Thumbnails : FakeFetcher {
    bool wantsSize(std::string_view /*url*/) const override { return true; }
  };
  options.fetchers["thumbs"] = std::make_shared<Thumbnails>();
  options.onRequest = [](Request& request) {
    if (const std::optional<Size> box = request.rendition().box;
        box && request.getUrl() == "fake:cdn")
      request.url(concat("fake:cdn?w=", box->width));
  };
  for (const char* url : {"thumbs:me", "fake:cdn"}) {
    EXPECT_EQ(offline(Request(url).size(8, 4)), "disk RRRR") << url;
    EXPECT_TRUE(loader().cache().evict(url));
    EXPECT_EQ(offline(Request(url).size(8, 4)), "not_cached") << url;
  }
}

TEST_F(ThirdVersionFormatsTest, BitmapsOfAFocalPointAndOfKeyedBytesNeedNoDecode) {
  EXPECT_EQ(loader().cache().verify(), 9);
  EXPECT_THAT(offline(Request("fake:halves").size(1, 2).fit(Fit::Cover).focalPoint(1, 0.5)),
              testing::StartsWith("disk"));
  const Bytes bytes = detail::decodeBase64(
                          "iVBORw0KGgoAAAANSUhEUgAAAAgAAAAECAIAAAA8r+mnAAAAG0lEQVR4"
                          "AWL8z8AAAAAA//9jwAaYMESgPNIlAGSRAQeifgXcAAAAAElFTkSuQmCC")
                          .value();
  EXPECT_THAT(get(Request::fromBytes(bytes).cacheKey("message").size(2, 1)),
              testing::EndsWith("RRRR"));
  EXPECT_EQ(loader().stats().decodes, 0);
}

TEST_F(ThirdVersionFormatsTest, DigestsOfACertificateAndOfAVaryingHeaderStillMatch) {
  EXPECT_EQ(offline("https://example.com/mine.png"), "not_cached");
  restart();
  writeFile(options.http.clientCertificate = scratch / "ann.pem", "-----BEGIN ann");
  EXPECT_EQ(offline("https://example.com/mine.png"), "disk RRRR");
  EXPECT_EQ(get(Request("fake:vary").header("Referer", "https://example.com/?secret")),
            "disk RRRR");
}

}  // namespace
}  // namespace triptych::test
