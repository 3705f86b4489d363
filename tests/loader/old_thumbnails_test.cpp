#include "loader/http/response_record.h"
#include "src/support/digest.h"
#include "tests/support/loader_fixture.h"
#include "triptych/expiring_cache.h"

namespace triptych::test {
namespace {

class OldThumbnailsTest : public LoaderFixture {
 protected:
  /// Leaves an entry as version 0.1 would have, or with a `rendering` as a later one, but all
  /// green, so that it can be told apart.
  void storeOldThumbnail(const Request& request, const std::string& rendering = "",
                         const std::string& format = "") {
    ASSERT_THAT(loader().get(request), Succeeds());
    restart();
    const std::string name = filesIn(options.cacheDirectory / "resized", ".0").at(0);
    DiskLruCache cache =
        DiskLruCache::open(options.cacheDirectory / "resized", 1, 2, 1 << 20).value();
    const std::string key = name.substr(0, name.size() - 2);
    detail::ResponseRecord record = detail::parseRecord(*cache.get(key)->getString(0)).value();
    const std::string pixels = Serializer<Bitmap>::serialize(solid({16, 16}, kGreen));
    record.rendering = rendering;
    if (!format.empty()) record.original = format + " 64 64";
    record.checksum = detail::checksum(pixels);
    DiskLruCache::Editor editor = *cache.edit(key);
    editor.set(0, detail::formatRecord(record));
    editor.set(1, pixels);
    ASSERT_TRUE(editor.commit());
  }

  Request serveJpeg() {
    fake->set("fake:a", responseOf(jpeg, {{"Cache-Control", "max-age=60"}, {"ETag", "1"}}));
    return Request("fake:a").size(16, 16);
  }

  fs::path original() const {
    return options.cacheDirectory / "http" / filesIn(options.cacheDirectory / "http", ".1").at(0);
  }

  const std::string jpeg = makeJpeg(quadrants({64, 64}));
};

TEST_F(OldThumbnailsTest, OneIsMadeAgainOnceFromTheStoredOriginal) {
  const Request request = serveJpeg();
  storeOldThumbnail(request);
  for (const int decodes : {1, 0}) {
    EXPECT_EQ(get(request), "disk RGBW");
    EXPECT_EQ(loader().stats().decodes, decodes);
    restart();
  }
  EXPECT_THAT(fake->requests(), SizeIs(1));
}

TEST_F(OldThumbnailsTest, AStaleOneIsMadeAgainAfterItIsConfirmed) {
  const Request request = serveJpeg();
  storeOldThumbnail(request);
  clock->advance(1h);
  fake->set("fake:a", FetchResponse{.status = 304});
  EXPECT_EQ(get(request), "revalidated RGBW");
}

TEST_F(OldThumbnailsTest, OneIsMadeAgainOnceFromItsFile) {
  writeFile(scratch / "a.jpg", jpeg);
  const Request request = Request::fromFile(scratch / "a.jpg").size(16, 16);
  storeOldThumbnail(request);
  for (const int decodes : {1, 0}) {
    EXPECT_EQ(get(request), "local RGBW");
    EXPECT_EQ(loader().stats().decodes, decodes);
    restart();
  }
}

TEST_F(OldThumbnailsTest, WithoutASoundOriginalOneIsServedAsItIs) {
  const Request request = serveJpeg();
  storeOldThumbnail(request);
  flipBit(original(), 100);
  EXPECT_EQ(get(request), "disk GGGG");
  restart();
  fs::remove_all(options.cacheDirectory / "http");
  EXPECT_EQ(get(request), "disk GGGG");
  clock->advance(1h);
  restart();
  fake->set("fake:a", FetchResponse{.status = 304});
  EXPECT_EQ(get(request), "revalidated GGGG");
  EXPECT_THAT(fake->requests(), SizeIs(2));
}

TEST_F(OldThumbnailsTest, OfTheSecondVersionOnlyTheFormatsThatItGotWrongAreMadeAgain) {
  const Request request = serveJpeg();
  for (const char* format : {"heic", "tiff", "svg", "jxl", "ico"}) {
    storeOldThumbnail(request, "2", format);
    for (const int decodes : {1, 0}) {
      EXPECT_EQ(get(request), "disk RGBW") << format;
      EXPECT_EQ(loader().stats().decodes, decodes) << format;
      restart();
    }
  }
  for (const char* format : {"jpeg", "avif", "webp", "gif", "bmp"}) {
    storeOldThumbnail(request, "2", format);
    EXPECT_EQ(get(request), "disk GGGG") << format;
    restart();
  }
}

TEST_F(OldThumbnailsTest, AConfirmationDoesNotPassAnOldOneOffAsNew) {
  const Request request = serveJpeg();
  storeOldThumbnail(request, "2", "tiff");
  fs::rename(options.cacheDirectory / "http", scratch / "aside");
  clock->advance(1h);
  fake->set("fake:a", FetchResponse{.status = 304});
  EXPECT_EQ(get(request), "revalidated GGGG");
  restart();
  fs::remove_all(options.cacheDirectory / "http");
  fs::rename(scratch / "aside", options.cacheDirectory / "http");
  EXPECT_THAT(get(request), testing::EndsWith("RGBW"));
}

TEST_F(OldThumbnailsTest, APngIsMadeAgainOnlyIfItsTransparencyWasMisread) {
  for (const bool isFile : {false, true}) {
    for (const std::size_t entries : {1, 2}) {
      const std::string png = PngBuilder({64, 64}, 8, 3)
                                  .chunk("PLTE", bigEndian(0, 3))
                                  .chunk("tRNS", std::string(entries, '\0'))
                                  .chunk("IDAT", deflated(std::string(std::size_t{65} * 64, '\0')))
                                  .finish();
      writeFile(scratch / "a.png", png);
      fake->set("fake:a", responseOf(png, {{"Cache-Control", "max-age=60"}}));
      const Request request =
          (isFile ? Request::fromFile(scratch / "a.png") : Request("fake:a")).size(16, 16);
      storeOldThumbnail(request, "2");
      EXPECT_THAT(get(request), testing::EndsWith(entries == 1 ? "GGGG" : "....")) << isFile;
      restart();
      fs::remove_all(options.cacheDirectory);
    }
  }
}

}  // namespace
}  // namespace triptych::test
