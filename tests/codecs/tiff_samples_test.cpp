// TIFFs whose bytes are written here, so that libtiff's own idea of them is not the judge.

#include <lcms2.h>

#include <bit>

#include "src/support/c_handle.h"
#include "tests/support/containers.h"
#include "tests/support/matchers.h"

namespace triptych::test {
namespace {

using Tags = TiffBuilder::Tags;
using Samples = std::vector<std::uint64_t>;
constexpr std::uint32_t kWhiteIsZero = 0, kBlackIsZero = 1, kRgbSpace = 2, kPaletteSpace = 3,
                        kInks = 5, kCieLab = 8, kIccLab = 9;
constexpr int kExtraSamples = 338, kSampleFormat = 339;

std::string packed(const Samples& samples, std::uint32_t bits) {
  std::string bytes((samples.size() * bits + 7) / 8, '\0');
  for (std::size_t at = 0; at < samples.size() * bits; ++at) {
    if (samples[at / bits] >> (bits - 1 - at % bits) & 1)
      bytes[at / 8] |= static_cast<char>(0x80 >> at % 8);
  }
  return bytes;
}

/// One row, of pixels of `count` samples each.
Result<DecodedImage> decodeRow(const Samples& samples, std::uint32_t photometric,
                               std::uint32_t count, std::uint32_t bits, const Tags& more = {}) {
  TiffBuilder file({"MM\0*", 4});
  const Size size{static_cast<int>(samples.size() / count), 1};
  return decodeText(file.finish(file.addPicture(
      packed(samples, bits), TiffBuilder::layout(size, photometric, count, bits, more))));
}

Pixel decodePixel(const Samples& samples, std::uint32_t photometric, std::uint32_t bits,
                  const Tags& more = {}) {
  const auto count = static_cast<std::uint32_t>(samples.size());
  return pixelAt(*decodeRow(samples, photometric, count, bits, more).value().bitmap, 0, 0);
}

TEST(TiffSamples, WholeNumbersOfEveryDepthAreSpreadOverTheRange) {
  std::vector<std::uint32_t> depths{24, 32};
  for (std::uint32_t bits = 1; bits <= 17; ++bits) depths.push_back(bits);
  for (const std::uint32_t bits : depths) {
    for (const std::uint32_t count : {1, 2, 3, 4}) {
      const std::uint64_t most = (std::uint64_t{1} << bits) - 1;
      Samples samples;
      while (samples.size() < std::size_t{11} * count)
        samples.push_back(samples.size() * 2'654'435'761U % (most + 1));
      const auto level = [&](int x, std::uint32_t index) {
        return static_cast<int>((samples[x * count + index] * 255 + most / 2) / most);
      };
      const Bitmap expected = paint({11, 1}, [&](int x, int) {
        const std::uint32_t step = count / 3;
        return Pixel{level(x, 0), level(x, step), level(x, 2 * step),
                     count % 2 == 0 ? level(x, count - 1) : 255};
      });
      const Result<DecodedImage> image =
          decodeRow(samples, count < 3 ? kBlackIsZero : kRgbSpace, count, bits,
                    count % 2 == 0 ? Tags{{kExtraSamples, 2U}} : Tags());
      ASSERT_THAT(image, Succeeds()) << bits << ' ' << count;
      EXPECT_LE(largestDifference(*image->bitmap, expected), bits > 8 ? 1 : 0)
          << bits << ' ' << count;
    }
    EXPECT_EQ(decodePixel({0}, kWhiteIsZero, bits), kWhite) << bits;
    const std::uint64_t lowest = std::uint64_t{1} << (bits - 1);
    EXPECT_EQ(decodePixel({lowest - 1, lowest, lowest}, kRgbSpace, bits, {{kSampleFormat, 2U}}),
              kRed)
        << bits;
  }
}

TEST(TiffSamples, FloatsOfEveryWidthRunFromZeroToOne) {
  // A quarter, minus one, and two.
  const std::pair<std::uint32_t, Samples> cases[] = {
      {16, {0x3400, 0xbc00, 0x4000}},
      {24, {0x3d0000, 0xbf0000, 0x400000}},
      {32, {0x3e800000, 0xbf800000, 0x40000000}},
      {64,
       {std::bit_cast<std::uint64_t>(0.25), std::bit_cast<std::uint64_t>(-1.0),
        std::bit_cast<std::uint64_t>(2.0)}}};
  for (const auto& [bits, samples] : cases)
    EXPECT_EQ(decodePixel(samples, kRgbSpace, bits, {{kSampleFormat, 3U}}),
              (Pixel{64, 0, 255, 255}))
        << bits;
}

TEST(TiffSamples, AlphaIsKeptBesideEveryKindOfColour) {
  const Tags straight{{kExtraSamples, 2U}}, premultiplied{{kExtraSamples, 1U}};
  EXPECT_EQ(decodePixel({0, 255, 255, 0, 51}, kInks, 8, straight), (Pixel{255, 0, 0, 51}));
  EXPECT_EQ(decodePixel({0, 51, 51, 0, 51}, kInks, 8, premultiplied), (Pixel{255, 0, 0, 51}));
  EXPECT_EQ(decodePixel({0, 0, 65535, 0, 13107}, kInks, 16, straight), (Pixel{255, 255, 0, 51}));
  EXPECT_EQ(decodePixel({0, 51}, kWhiteIsZero, 8, straight), (Pixel{255, 255, 255, 51}));
  EXPECT_EQ(decodePixel({255, 0, 0, 51}, kCieLab, 8, straight), (Pixel{255, 255, 255, 51}));
  EXPECT_EQ(decodePixel({255, 0, 0, 7, 51}, kRgbSpace, 8, {{kExtraSamples, std::vector{0U, 2U}}}),
            (Pixel{255, 0, 0, 51}));
  for (const std::uint32_t full : {255, 0xff00, 0xffff}) {
    std::vector<std::uint32_t> palette(48);
    palette[16 + 9] = full;
    EXPECT_EQ(decodePixel({9}, kPaletteSpace, 4, {{320, palette}}), kGreen);
    EXPECT_EQ(decodePixel({9, 3}, kPaletteSpace, 4, {{320, palette}, {kExtraSamples, 2U}}),
              (Pixel{0, 255, 0, 51}));
  }
}

TEST(TiffSamples, LabIsWhatLittleCmsMakesOfIt) {
  const detail::CHandle<void, cmsCloseProfile> lab(cmsCreateLab4Profile(nullptr)),
      srgb(cmsCreate_sRGBProfile());
  const detail::CHandle<void, cmsDeleteTransform> transform(
      cmsCreateTransform(lab.get(), TYPE_Lab_DBL, srgb.get(), TYPE_RGB_8,
                         INTENT_RELATIVE_COLORIMETRIC, cmsFLAGS_NOOPTIMIZE));
  for (const auto& [l, a, b] :
       {std::array{80, 0, 0}, {20, 0, 0}, {60, 40, -30}, {40, -20, 30}, {100, 0, 0}}) {
    const cmsCIELab color{1.0 * l, 1.0 * a, 1.0 * b};
    std::array<std::uint8_t, 3> rgb{};
    cmsDoTransform(transform.get(), &color, rgb.data(), 1);
    const auto of = [](auto... values) { return Samples{static_cast<std::uint64_t>(values)...}; };
    const auto real = [](int value) {
      return std::bit_cast<std::uint32_t>(static_cast<float>(value));
    };
    for (const Pixel pixel :
         {decodePixel(of(l * 255 / 100, a, b), kCieLab, 8),
          decodePixel(of(l * 65535 / 100, a * 256, b * 256), kCieLab, 16),
          decodePixel(of(l * 255 / 100, a + 128, b + 128), kIccLab, 8),
          decodePixel(of(real(l), real(a), real(b)), kCieLab, 32, {{kSampleFormat, 3U}})}) {
      for (const int channel : {0, 1, 2}) EXPECT_NEAR(pixel[channel], rgb[channel], 1) << l;
    }
  }
}

TEST(TiffSamples, LabMayBeUnderD65) {
  // There, sRGB's blue is 32.3, 79.2 and -107.9.
  const Tags daylight{{318, TiffBuilder::Rationals{{3127, 3290}, 10'000}}};
  EXPECT_EQ(decodePixel({21'166, 20'272, 65'536 - 27'612}, kCieLab, 16, daylight), kBlue);
}

TEST(TiffSamples, WhatCannotBeReadIsUnsupportedAndNotCorrupt) {
  const Samples zeros(4);
  for (const Result<DecodedImage>& image :
       {decodeRow(zeros, kBlackIsZero, 1, 32, {{kSampleFormat, 5U}}), decodeRow(zeros, kInks, 2, 8),
        decodeRow(zeros, kInks, 4, 8, {{332, 2U}}),
        decodeRow(zeros, kBlackIsZero, 1, 8, {{259, 34712U}}),
        decodeRow(zeros, kBlackIsZero, 1, 12, {{259, 5U}, {317, 2U}}),
        decodeRow(Samples(3), 10, 3, 8)}) {
    EXPECT_THAT(image, FailsWith(ErrorKind::Unsupported));
  }
}

}  // namespace
}  // namespace triptych::test
