#include <webp/encode.h>

#include "demo/samples/landscape.h"
#include "src/support/c_handle.h"
#include "tests/codecs/animation_frames.h"
#include "tests/support/matchers.h"

namespace triptych::test {
namespace {

std::string encodedQuickly(const Bitmap& bitmap, int lossless) {
  WebPConfig config;
  WebPPicture picture;
  EXPECT_TRUE(WebPConfigInit(&config) && WebPPictureInit(&picture));
  config.lossless = picture.use_argb = lossless;
  config.method = 0;
  config.quality = lossless ? 0 : 90;
  picture.width = bitmap.width();
  picture.height = bitmap.height();
  std::string file;
  picture.custom_ptr = &file;
  picture.writer = [](const std::uint8_t* data, std::size_t size, const WebPPicture* of) {
    *static_cast<std::string*>(of->custom_ptr) += asText({data, size});
    return 1;
  };
  const detail::CHandle<WebPPicture, WebPPictureFree> owner(&picture);
  EXPECT_TRUE(WebPPictureImportRGBX(&picture, bitmap.pixels().data(), 4 * bitmap.width()) &&
              WebPEncode(&config, &picture));
  return file;
}

std::string riffChunk(const std::string& name, const std::string& payload) {
  return name + littleEndian(payload.size()) + payload + std::string(payload.size() % 2, '\0');
}

std::string sides(Size size) {
  return littleEndian(size.width - 1, 3) + littleEndian(size.height - 1, 3);
}
std::string imageChunk(const Bitmap& bitmap) {
  return encoded(bitmap, FileFormat::Webp).substr(12);
}

std::string extendedWebp(Size size, int flags, const std::string& chunks) {
  return riffChunk("RIFF", "WEBP" + riffChunk("VP8X", littleEndian(flags) + sides(size)) + chunks);
}

TEST(Webp, RoundTripsLosslesslyAndNearlySoWhenLossy) {
  const Bitmap picture = noise({31, 17}, 1);
  EXPECT_TRUE(*decodeText(encoded(picture, FileFormat::Webp))->bitmap == picture);
  EXPECT_EQ(cornersOf(*decodeText(encoded(quadrants({64, 64}), FileFormat::Webp, 90))->bitmap),
            "RGBW");
  EXPECT_THAT(encode(solid({20'000, 1}, kRed), {FileFormat::Webp}), FailsWith(ErrorKind::TooLarge));
}

TEST(Webp, ALossyThumbnailStaysCloseToAFullDecode) {
  // The noise makes the file longer than the pieces that it is read in.
  Bitmap picture = samples::paintLandscape(1, {601, 403});
  const Bitmap grain = noise(picture.size(), 1);
  for (std::size_t at = 0; at < picture.byteCount(); ++at)
    picture.pixels()[at] |= static_cast<std::uint8_t>(grain.pixels()[at] % 32);
  const std::string file = encoded(picture, FileFormat::Webp, 90);
  ASSERT_GT(file.size(), 50'000);
  const BitmapPtr full = decodeText(file)->bitmap;
  for (const int side : {1, 33, 100, 200, 400}) {
    for (const Fit fit : {Fit::Contain, Fit::Cover}) {
      const Size box{side, side};
      EXPECT_GT(psnr(*decodeText(file, {box, fit})->bitmap, resize(*full, box, fit)), 48) << side;
    }
  }
  const std::string hollow = file.substr(20, file.size() / 2);
  EXPECT_THAT(decodeText(riffChunk("RIFF", "WEBP" + riffChunk("VP8 ", hollow)), {Size{50, 50}}),
              FailsWith(ErrorKind::Corrupt));
}

TEST(Webp, HonoursItsProfileAndOrientation) {
  const std::string image = imageChunk(quadrants({4, 2}));
  EXPECT_EQ(cornersOf(*decodeText(
                           extendedWebp({4, 2}, 0x20, riffChunk("ICCP", rotatingProfile()) + image))
                           ->bitmap),
            "GBRW");
  EXPECT_EQ(
      cornersOf(
          *decodeText(extendedWebp({4, 2}, 0x08, image + riffChunk("EXIF", exifBlock(6))))->bitmap),
      "BRWG");
}

TEST(Webp, ThePartOfACutFileCanBeHad) {
  for (const int quality : {90, 100}) {
    const std::string file = encoded(noise({64, 200}, 1), FileFormat::Webp, quality);
    const DecodedImage image =
        decodeText(file.substr(0, file.size() * 3 / 4), {}, {{.acceptPartial = true}}).value();
    EXPECT_TRUE(image.original.partial);
    EXPECT_EQ(pixelAt(*image.bitmap, 9, 9), pixelAt(*decodeText(file)->bitmap, 9, 9));
    EXPECT_EQ(pixelAt(*image.bitmap, 9, 199), kClear);
  }
}

TEST(Webp, AnimatesAndNoticesACut) {
  const auto frame = [](const Bitmap& bitmap, int x, int millis) {
    return riffChunk("ANMF", littleEndian(x / 2, 6) + sides(bitmap.size()) + littleEndian(millis) +
                                 imageChunk(bitmap));
  };
  const std::string file =
      extendedWebp({4, 2}, 0x02,
                   riffChunk("ANIM", littleEndian(0) + littleEndian(3, 2)) +
                       frame(solid({4, 2}, kRed), 0, 40) + frame(solid({2, 2}, kBlue), 2, 0));
  const auto animation = decodeText(file)->animation;
  EXPECT_THAT(cornersOfFrames(*animation), ElementsAre("RRRR", "RBRB"));
  EXPECT_EQ(animation->delay(0) + animation->delay(1), 140ms);
  EXPECT_EQ(animation->loopCount(), 3);
  for (std::size_t length = 12; length < file.size(); ++length)
    EXPECT_THAT(decodeText(file.substr(0, length)), FailsWith(ErrorKind::Corrupt));
  const DecodedImage cut =
      decodeText(file.substr(0, file.size() - 3), {}, {{.acceptPartial = true}}).value();
  EXPECT_TRUE(cut.original.partial && !cut.animation);
  EXPECT_EQ(cornersOf(*cut.bitmap), "RRRR");
}

TEST(Webp, AHugeOneIsShrunkAsItIsDecoded) {
  Bitmap huge({4000, 4000});
  const Bitmap strip = resize(noise({16, 1}, 1), {4000, 1}, Fit::Fill);
  for (int y = 0; y < huge.height(); ++y) std::ranges::copy(strip.pixels(), huge.row(y).begin());
  for (const int lossless : {0, 1}) {
    const std::string file = encodedQuickly(huge, lossless);
    std::uint64_t declared = 0;
    const Result<DecodedImage> image =
        decodeText(file, {Size{100, 50}, Fit::Cover},
                   {.reserveMemory = [&](std::uint64_t bytes) { declared = bytes; }});
    EXPECT_GT(psnr(*image.value().bitmap, resize(strip, {100, 50}, Fit::Fill)), lossless ? 50 : 40);
    EXPECT_LT(declared, lossless ? huge.byteCount() * 5 / 4 : huge.byteCount() / 16);
  }
}

}  // namespace
}  // namespace triptych::test
