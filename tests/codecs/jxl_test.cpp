#include <jxl/encode.h>

#include "src/support/c_handle.h"
#include "tests/codecs/animation_frames.h"
#include "tests/support/matchers.h"

namespace triptych::test {
namespace {

struct JxlStyle {
  bool lossless = true;
  JxlOrientation orientation = JXL_ORIENT_IDENTITY;
  JxlTransferFunction transfer = JXL_TRANSFER_FUNCTION_SRGB;
  std::string profile{};
  std::optional<std::uint8_t> black{};  ///< 0 is all ink.
};

std::string makeJxl(std::initializer_list<Bitmap> frames, const JxlStyle& style = {}) {
  const detail::CHandle<JxlEncoder, JxlEncoderDestroy> encoder(JxlEncoderCreate(nullptr));
  JxlBasicInfo info;
  JxlEncoderInitBasicInfo(&info);
  info.xsize = frames.begin()->width();
  info.ysize = frames.begin()->height();
  info.alpha_bits = 8;
  info.num_extra_channels = style.black ? 2 : 1;
  info.uses_original_profile = style.lossless;
  info.orientation = style.orientation;
  info.have_animation = frames.size() > 1;
  info.animation = {100, 1, 3, JXL_FALSE};
  if (style.transfer == JXL_TRANSFER_FUNCTION_PQ) info.intensity_target = 1000;
  JxlEncoderSetBasicInfo(encoder.get(), &info);
  JxlExtraChannelInfo blackChannel;
  JxlEncoderInitExtraChannelInfo(JXL_CHANNEL_BLACK, &blackChannel);
  if (style.black) JxlEncoderSetExtraChannelInfo(encoder.get(), 1, &blackChannel);
  JxlColorEncoding color;
  JxlColorEncodingSetToSRGB(&color, JXL_FALSE);
  color.transfer_function = style.transfer;
  style.profile.empty()
      ? JxlEncoderSetColorEncoding(encoder.get(), &color)
      : JxlEncoderSetICCProfile(encoder.get(), asBytes(style.profile).data(), style.profile.size());
  JxlEncoderFrameSettings* settings = JxlEncoderFrameSettingsCreate(encoder.get(), nullptr);
  JxlEncoderSetFrameLossless(settings, style.lossless);
  JxlEncoderFrameSettingsSetOption(settings, JXL_ENC_FRAME_SETTING_EFFORT, 3);
  JxlFrameHeader header;
  JxlEncoderInitFrameHeader(&header);
  const JxlPixelFormat layout{4, JXL_TYPE_UINT8, JXL_NATIVE_ENDIAN, 0};
  for (const Bitmap& frame : frames) {
    header.duration += info.have_animation ? 5 : 0;
    JxlEncoderSetFrameHeader(settings, &header);
    EXPECT_EQ(JxlEncoderAddImageFrame(settings, &layout, frame.pixels().data(), frame.byteCount()),
              JXL_ENC_SUCCESS);
    const Bytes black(frame.byteCount() / 4, style.black.value_or(0));
    const JxlPixelFormat plane{1, JXL_TYPE_UINT8, JXL_NATIVE_ENDIAN, 0};
    if (style.black)
      JxlEncoderSetExtraChannelBuffer(settings, &plane, black.data(), black.size(), 1);
  }
  JxlEncoderCloseInput(encoder.get());
  Bytes file(std::size_t{4} << 20);
  std::uint8_t* end = file.data();
  std::size_t room = file.size();
  EXPECT_EQ(JxlEncoderProcessOutput(encoder.get(), &end, &room), JXL_ENC_SUCCESS);
  return std::string(asText({file.data(), end}));
}

TEST(Jxl, IsUprightAndInSrgbWhetherLossyOrNot) {
  const Bitmap picture = noise({31, 17}, 1, false);
  EXPECT_TRUE(*decodeText(makeJxl({picture.clone()}))->bitmap == picture);
  for (const bool lossless : {true, false}) {
    const auto corners = [](const JxlStyle& style) {
      return cornersOf(*decodeText(makeJxl({quadrants({64, 32})}, style)).value().bitmap);
    };
    EXPECT_EQ(corners({lossless, JXL_ORIENT_ROTATE_90_CW}), "BRWG");
    EXPECT_EQ(corners({.lossless = lossless, .profile = rotatingProfile()}), "GBRW");
    // PQ's code for reference white.
    const std::string hdr = makeJxl({solid({16, 16}, {148, 148, 148, 255})},
                                    {.lossless = lossless, .transfer = JXL_TRANSFER_FUNCTION_PQ});
    EXPECT_LE(largestDifference(*decodeText(hdr)->bitmap, solid({16, 16}, {187, 187, 187, 255})),
              lossless ? 1 : 4);
  }
}

TEST(Jxl, KeepsItsBlackInkAndItsAlpha) {
  const Pixel yellow{255, 255, 0, 90};
  const std::string file = makeJxl({solid({8, 8}, yellow)}, {.black = 100});
  EXPECT_TRUE(*decodeText(file).value().bitmap == solid({8, 8}, {100, 100, 0, 90}));
}

TEST(Jxl, AnimatesAndPlaysTheFramesBeforeACut) {
  const std::string file =
      makeJxl({solid({16, 16}, kRed), solid({16, 16}, kGreen), noise({16, 16}, 1)});
  const DecodedImage whole = decodeText(file).value();
  EXPECT_THAT(cornersOfFrames(*whole.animation), ElementsAre("RRRR", "GGGG", _));
  EXPECT_EQ(whole.animation->delay(1), 100ms);
  EXPECT_EQ(whole.animation->loopCount(), 3);
  EXPECT_FALSE(whole.original.partial);
  const DecodedImage cut = decodeText(file.substr(0, file.size() - 100)).value();
  EXPECT_THAT(cornersOfFrames(*cut.animation), ElementsAre("RRRR", "GGGG"));
  EXPECT_TRUE(cut.original.partial);
  EXPECT_EQ(decodeText(file, {}, {{.maxFrames = 2}})->animation, nullptr);
}

TEST(Jxl, ACutHugeOrCancelledOneFails) {
  const std::string file = makeJxl({noise({40, 40}, 1)});
  for (std::size_t length = 2; length < file.size(); length += 97)
    ASSERT_THAT(decodeText(file.substr(0, length)), FailsWith(ErrorKind::Corrupt, "cut short"))
        << length;
  EXPECT_THAT(decodeText(file, {}, {{.maxPixels = 1599}}), FailsWith(ErrorKind::TooLarge));
  std::stop_source stop;
  EXPECT_THAT(decodeText(file, {},
                         {.stop = stop.get_token(),
                          .reserveMemory = [&](std::uint64_t) { stop.request_stop(); }}),
              FailsWith(ErrorKind::Cancelled));
}

}  // namespace
}  // namespace triptych::test
