// The stored form of an excerpt, spelt out as docs/disk-cache.md gives it.

#include "src/support/digest.h"
#include "tests/media/media_fixture.h"
#include "tests/support/containers.h"
#include "tests/support/third_version_cache.h"

namespace triptych::test {
namespace {

std::string numberField(std::string_view name, std::uint32_t value) {
  return isoBox(name, bigEndian(0) + bigEndian(value));
}

TEST_F(MediaTest, AnExcerptOfTheFirstFormatOpens) {
  const std::string start =
      numberField("trex", 1) + isoBox("form", "mov") + numberField("dura", 9000);
  const std::string frame = concat(
      start, isoBox("code", "png"), numberField("wide", 64), numberField("high", 48),
      numberField("pixw", 2), numberField("pixh", 1), numberField("turn", 3),
      numberField("want", 7), numberField("time", 7), isoBox("pckt", encoded(quadrants({64, 48}))));
  const std::string raw =
      makeCameraRaw("nef", makeJpeg(solid({8, 6}, kGreen)), makeJpeg(solid({64, 48}, kGreen)));
  const std::tuple<std::string, std::string, std::string> entries[] = {
      {"fake:film", "media#t1500", frame},
      {"fake:film", "media", start + isoBox("covr", solidPng(kBlue))},
      {"fake:raw", "previews",
       concat(numberField("trex", 1), numberField("size", static_cast<std::uint32_t>(raw.size())),
              numberField("offs", 0), isoBox("part", raw))}};
  {
    DiskLruCache cache =
        DiskLruCache::open(options.cacheDirectory / "http", 201105, 2, kMebibyte).value();
    for (const auto& [url, part, body] : entries) {
      const std::string key = concat(part, ' ', url);
      const std::string lines =
          concat(url, "\nGET\n0\nHTTP/1.1 206 OK\n6\nTriptych-Key: ", key,
                 "\nTriptych-Checksum: ", detail::checksum(body),
                 "\nTriptych-Version: 1\nOkHttp-Sent-Millis: 1\nOkHttp-Received-Millis: 1\n");
      DiskLruCache::Editor editor =
          cache.edit(concat(detail::md5(url), '-', detail::md5(key))).value();
      editor.set(0, concat(lines, "Triptych-Seal: ", detail::checksum(lines), '\n'));
      editor.set(1, body);
      ASSERT_THAT(editor.commit(), Succeeds());
    }
  }
  const auto offline = [](const char* url) {
    return Request(url).cachePolicy(CachePolicy::CacheOnly);
  };
  const Result<Image> image = loader().get(offline("fake:film").frameAt(1500ms));
  ASSERT_EQ(summary(image), "disk WBGR stale");
  EXPECT_EQ(image->original.size, (Size{128, 48}));
  EXPECT_EQ(image->original.format, "mov");
  EXPECT_EQ(image->original.duration, 9s);
  EXPECT_EQ(get(offline("fake:film")), "disk BBBB stale");
  EXPECT_EQ(get(offline("fake:raw")), "disk GGGG stale");
}

TEST_F(MediaTest, AFramesBitmapFromVersion03IsFoundWithTheFilmsLength) {
  restore(kWrittenByThirdVersion, options.cacheDirectory);
  clock->advance(kThirdVersionWroteAt - clock->now());
  const Result<Image> image = loader().get(Request("fake:film").size(2, 1).frameAtFraction(0.5));
  ASSERT_EQ(summary(image), "disk RRRR");
  EXPECT_EQ(image->original.duration, 2s);
  EXPECT_EQ(loader().stats().decodes, 0);
}

}  // namespace
}  // namespace triptych::test
