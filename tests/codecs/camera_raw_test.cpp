#include "codecs/sniff.h"
#include "codecs/truncation.h"
#include "tests/support/containers.h"
#include "tests/support/matchers.h"

namespace triptych::test {
namespace {

class CameraRaw : public testing::TestWithParam<const char*> {
 protected:
  static std::string fileOf(const std::string& small, const std::string& large,
                            int orientation = 1) {
    return makeCameraRaw(GetParam(), small, large, orientation);
  }
  static std::string cornersAt(const std::string& file, int side) {
    return cornersOf(*decodeText(file, {Size{side, side}}).value().bitmap);
  }

  const bool hasSmall = GetParam() != std::string_view("raf");
  const std::string stamp = makeJpeg(solid({48, 32}, kGreen)),
                    photo = makeJpeg(quadrants({192, 128}));
};

TEST_P(CameraRaw, ShowsTheSmallestPreviewThatFillsTheBox) {
  const std::string file = fileOf(stamp, photo);
  const DecodedImage whole = decodeText(file).value();
  EXPECT_TRUE(*whole.bitmap == *decodeText(photo)->bitmap);
  EXPECT_EQ(whole.original.format, GetParam());
  EXPECT_FALSE(whole.original.partial);
  EXPECT_EQ(probe(asBytes(file))->size, (Size{192, 128}));
  EXPECT_EQ(cornersAt(file, 49), "RGBW");
  EXPECT_EQ(cornersAt(file, 48), hasSmall ? "GGGG" : "RGBW");
  EXPECT_EQ(cornersOf(*decodeText(file, {Size{40, 40}, Fit::Cover})->bitmap), "RGBW");
}

TEST_P(CameraRaw, IsUprightAsAJpegWouldBe) {
  for (int orientation = 1; orientation <= 8; ++orientation) {
    const std::string jpeg = makeJpeg(quadrants({192, 128}), {.exif = exifBlock(orientation)});
    // A preview may repeat the orientation, which must not turn it twice.
    for (const std::string& large : {photo, jpeg}) {
      EXPECT_TRUE(*decodeText(fileOf(stamp, large, orientation)).value().bitmap ==
                  *decodeText(jpeg)->bitmap)
          << orientation;
    }
  }
}

TEST_P(CameraRaw, PassesOverAStampWithBarsOrWithDamage) {
  EXPECT_EQ(cornersAt(fileOf(makeJpeg(solid({48, 36}, kGreen)), photo), 24), "RGBW");
  const std::string noisy = makeJpeg(noise({48, 32}, 1));
  for (const std::size_t length : {std::size_t{30}, noisy.size() - 200}) {
    for (const int side : {24, 500})
      EXPECT_EQ(cornersAt(fileOf(noisy.substr(0, length), photo), side), "RGBW") << length;
  }
}

TEST_P(CameraRaw, AStampDoesNotPassForADamagedPreview) {
  const std::string damaged = photo.substr(0, 30) + std::string(photo.size(), '\0');
  EXPECT_THAT(decodeText(fileOf(stamp, damaged), {Size{100, 100}}), FailsWith(ErrorKind::Corrupt));
  if (hasSmall) {
    EXPECT_THAT(decodeText(fileOf("no JPEG at all here", "nor is there one here")),
                FailsWith(ErrorKind::Unsupported, "no preview"));
  }
}

TEST_P(CameraRaw, ACutFileNeverPassesForWhole) {
  const std::string file = fileOf(stamp, photo);
  for (std::size_t length = 16; length < file.size() - 4; length += 7) {
    const std::string start = file.substr(0, length);
    EXPECT_FALSE(detail::probeStart(asBytes(start), {})) << length;
#ifndef TRIPTYCH_HAS_TIFF
    // Until its directories have come, it cannot be told from a TIFF.
    if (detail::sniff(asBytes(start)) == detail::DataKind::Tiff) continue;
#endif
    for (const int side : {24, 100}) {
      const Result<DecodedImage> image = decodeText(start, {Size{side, side}});
      ASSERT_TRUE(image ? image->original.partial : image.error().kind == ErrorKind::Corrupt)
          << length << ": " << testing::PrintToString(image);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Makes, CameraRaw, testing::ValuesIn(kRawFormats),
                         [](const auto& info) { return info.param; });

std::string dngWith(const std::function<std::vector<std::uint32_t>(TiffBuilder&)>& addChildren) {
  TiffBuilder file;
  const std::vector<std::uint32_t> children = addChildren(file);
  return file.finish(file.addPicture(
      "12345678", TiffBuilder::layout({2, 2}, 32803, 1, 16, {{330, children}, {50706, "\1\4"}})));
}

TEST(Dng, MasksAndUndevelopedPicturesAreNoPreviews) {
  const std::string large = makeJpeg(solid({64, 64}, kRed));
  const std::string file = dngWith([&](TiffBuilder& dng) {
    return std::vector{
        dng.addPicture(large, {{254, 1U}, {259, 7U}, {262, 34892U}}),
        dng.addPicture(large, {{254, 8U}, {259, 7U}, {262, 1U}}),
        dng.addPicture(makeJpeg(quadrants({32, 32})), {{254, 1U}, {259, 7U}, {262, 6U}})};
  });
  EXPECT_EQ(cornersOf(*decodeText(file).value().bitmap), "RGBW");
}

TEST(Dng, APreviewMayBeInAdobeRgb) {
  const std::string file = dngWith([](TiffBuilder& dng) {
    // As Adobe RGB writes sRGB's green.
    return std::vector{
        dng.addPicture(makeJpeg(solid({16, 16}, {144, 255, 60, 255}), {.quality = 100}),
                       {{254, 1U}, {259, 7U}, {50970, 3U}})};
  });
  EXPECT_LE(largestDifference(*decodeText(file).value().bitmap, solid({16, 16}, kGreen)), 20);
}

#ifdef TRIPTYCH_HAS_TIFF
TEST(Dng, APreviewMayBeUncompressed) {
  const std::string file = dngWith([](TiffBuilder& dng) {
    return std::vector{dng.addPicture(rgbBytesOf(quadrants({8, 8})),
                                      TiffBuilder::layout({8, 8}, 2, 3, 8, {{254, 1U}}))};
  });
  EXPECT_TRUE(*decodeText(file).value().bitmap == quadrants({8, 8}));
}

TEST(Dng, ATiffThatOnlyNamesACameraIsStillATiff) {
  TiffBuilder file;
  const std::string tiff = file.finish(
      file.addPicture(rgbBytesOf(quadrants({8, 8})),
                      TiffBuilder::layout({8, 8}, 2, 3, 8, {{271, "NIKON"}, {50706, "\1\4"}})));
  EXPECT_EQ(decodeText(tiff).value().original.format, "tiff");
}
#endif

}  // namespace
}  // namespace triptych::test
