#include <avif/avif.h>

#include "codecs/formats/iso_boxes.h"
#include "codecs/truncation.h"
#include "src/support/c_handle.h"
#include "tests/codecs/animation_frames.h"
#include "tests/support/matchers.h"

namespace triptych::test {
namespace {

std::string makeAvif(
    std::initializer_list<Bitmap> frames,
    const std::function<void(avifImage&)>& adjust = [](avifImage&) {}) {
  const detail::CHandle<avifEncoder, avifEncoderDestroy> encoder(avifEncoderCreate());
  encoder->speed = AVIF_SPEED_FASTEST;
  encoder->timescale = 1000;
  for (const Bitmap& frame : frames) {
    const detail::CHandle<avifImage, avifImageDestroy> image(
        avifImageCreate(frame.width(), frame.height(), 8, AVIF_PIXEL_FORMAT_YUV444));
    adjust(*image);
    avifRGBImage rgb{};
    avifRGBImageSetDefaults(&rgb, image.get());
    rgb.pixels = const_cast<std::uint8_t*>(frame.pixels().data());
    rgb.rowBytes = static_cast<std::uint32_t>(frame.stride());
    EXPECT_EQ(avifImageRGBToYUV(image.get(), &rgb), AVIF_RESULT_OK);
    EXPECT_EQ(avifEncoderAddImage(encoder.get(), image.get(), 250,
                                  frames.size() == 1 ? AVIF_ADD_IMAGE_FLAG_SINGLE : 0),
              AVIF_RESULT_OK);
  }
  avifRWData file{};
  const detail::CHandle<avifRWData, avifRWDataFree> owner(&file);
  EXPECT_EQ(avifEncoderFinish(encoder.get(), &file), AVIF_RESULT_OK);
  return std::string(asText({file.data, file.size}));
}

TEST(Avif, IsCroppedThenTurnedThenMirrored) {
  const char* corners[3][4] = {{"RGBW", "GWRB", "WBGR", "BRWG"},
                               {"BWRG", "RBGW", "GRWB", "WGBR"},
                               {"GRWB", "WGBR", "BWRG", "RBGW"}};
  const Bitmap picture = quadrants({32, 16});
  for (int mirror = 0; mirror < 3; ++mirror) {
    for (std::uint8_t turns = 0; turns < 4; ++turns) {
      const std::string file = makeAvif({picture.clone()}, [&](avifImage& image) {
        image.transformFlags =
            AVIF_TRANSFORM_CLAP | AVIF_TRANSFORM_IROT | (mirror > 0 ? AVIF_TRANSFORM_IMIR : 0);
        image.clap = {10, 1, 6, 1, 0, 1, 0, 1};
        image.irot = {turns};
        image.imir = {static_cast<std::uint8_t>(mirror == 2)};
      });
      const BitmapPtr bitmap = decodeText(file)->bitmap;
      EXPECT_EQ(cornersOf(*bitmap), corners[mirror][turns]) << mirror << ' ' << +turns;
      EXPECT_EQ(bitmap->size(), (turns % 2 == 1 ? Size{6, 10} : Size{10, 6}));
    }
  }
}

TEST(Avif, HonoursAProfileOrPrimaries) {
  const std::string profile = rotatingProfile();
  const std::string tagged = makeAvif({quadrants({16, 16})}, [&](avifImage& image) {
    // NOLINTNEXTLINE(readability-redundant-casting): it has a result from libavif 1.
    (void)avifImageSetProfileICC(&image, asBytes(profile).data(), profile.size());
  });
  EXPECT_EQ(cornersOf(*decodeText(tagged)->bitmap), "GBRW");
  // sRGB's red, as Display P3 writes it.
  const std::string wide = makeAvif({solid({16, 16}, {234, 51, 35, 255})}, [](avifImage& image) {
    image.colorPrimaries = AVIF_COLOR_PRIMARIES_SMPTE432;
  });
  EXPECT_EQ(cornersOf(*decodeText(wide)->bitmap), "RRRR");
}

TEST(Avif, HdrIsToneMapped) {
  // PQ's code for reference white.
  const std::string file = makeAvif({solid({16, 16}, {148, 148, 148, 255})}, [](avifImage& image) {
    image.colorPrimaries = AVIF_COLOR_PRIMARIES_BT2020;
    image.transferCharacteristics = AVIF_TRANSFER_CHARACTERISTICS_SMPTE2084;
  });
  EXPECT_LE(largestDifference(*decodeText(file)->bitmap, solid({16, 16}, {187, 187, 187, 255})), 2);
}

TEST(Avif, MediaDataThatClaimsToBeLongerStillDecodes) {
  std::string file = makeAvif({quadrants({16, 16})});
  file.replace(file.find("mdat") - 4, 4, bigEndian(99'999));
  EXPECT_EQ(cornersOf(*decodeText(file)->bitmap), "RGBW");
}

TEST(Avif, DecodesWithoutThePropertiesThatStrictChecksWant) {
  std::string file = makeAvif({quadrants({16, 16})});
  file.replace(file.find("pixi"), 4, "free");
  EXPECT_EQ(cornersOf(*decodeText(file)->bitmap), "RGBW");
}

TEST(Avif, AnimatesAndNoticesACut) {
  const std::string file = makeAvif({solid({16, 16}, kRed), solid({16, 16}, kBlue)});
  const auto animation = decodeText(file)->animation;
  EXPECT_THAT(cornersOfFrames(*animation), ElementsAre("RRRR", "BBBB"));
  EXPECT_EQ(animation->delay(1), 250ms);
  EXPECT_THAT(decodeText(file.substr(0, file.size() - 3)),
              FailsWith(ErrorKind::Corrupt, "cut short"));
}

TEST(Avif, ItsHeaderAloneGivesItsSize) {
  const std::string file = makeAvif({noise({48, 32}, 1)});
  const std::size_t header = file.find("mdat") + 4;
  EXPECT_EQ(detail::probeStart(asBytes(file).first(header), {}).value(), (Size{48, 32}));
  EXPECT_FALSE(detail::probeStart(asBytes(file).first(header / 2), {}));
}

TEST(Avif, TakesItsLoopCountFromTheEditList) {
  const auto box = [](const std::string& type, const std::string& payload) {
    return bigEndian(8 + payload.size()) + type + payload;
  };
  const auto loops = [&](int flags, std::uint32_t trackDuration) {
    const std::string edits =
        box("edts", box("elst", bigEndian(flags) + bigEndian(1) + bigEndian(100)));
    return detail::avifLoopCount(asBytes(
        box("moov",
            box("trak", box("tkhd", std::string(20, '\0') + bigEndian(trackDuration)) + edits))));
  };
  EXPECT_EQ(loops(0, 100), 1);
  EXPECT_EQ(loops(1, 300), 3);
  EXPECT_EQ(loops(1, 0xffffffff), 0);
}

}  // namespace
}  // namespace triptych::test
