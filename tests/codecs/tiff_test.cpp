#include <tiffio.h>

#include <bit>

#include "src/support/c_handle.h"
#include "tests/support/basics.h"
#include "tests/support/containers.h"
#include "tests/support/matchers.h"

namespace triptych::test {
namespace {

struct TiffStyle {
  int bits = 8;
  int photometric = PHOTOMETRIC_RGB;
  int samples = 3;
  int compression = COMPRESSION_NONE;
  bool planar = false, tiled = false;
  std::uint16_t extra = EXTRASAMPLE_UNASSALPHA;
  int orientation = 1;
  std::string profile{};
};

/// Takes the first `samples` of each pixel, spread over the style's depth.
std::string tiffPiece(const Bitmap& picture, const TiffStyle& style, int left, int top, Size size,
                      int plane) {
  std::string bytes;
  for (int y = top; y < top + size.height; ++y) {
    for (int x = left; x < left + size.width; ++x) {
      const Pixel pixel =
          pixelAt(picture, std::min(x, picture.width() - 1), std::min(y, picture.height() - 1));
      for (int index = plane; index < (style.planar ? plane + 1 : style.samples); ++index) {
        const auto real = std::bit_cast<std::uint32_t>(static_cast<float>(pixel[index]) / 255);
        if (style.bits > 1)
          bytes += littleEndian(style.bits == 32 ? real : pixel[index] * 257, style.bits / 8);
        if (style.bits == 1 && x % 8 == 0) bytes += static_cast<char>(pixel[index]);
      }
    }
  }
  return bytes;
}

std::string makeTiff(std::initializer_list<Bitmap> pages, const TiffStyle& style = {}) {
  const ScratchDirectory scratch;
  detail::CHandle<TIFF, TIFFClose> file(TIFFOpen((scratch / "a").string().c_str(), "w"));
  for (const Bitmap& page : pages) {
    const auto set = [&](std::uint32_t tag, auto... values) {
      TIFFSetField(file.get(), tag, values...);
    };
    set(TIFFTAG_IMAGEWIDTH, page.width());
    set(TIFFTAG_IMAGELENGTH, page.height());
    set(TIFFTAG_BITSPERSAMPLE, style.bits);
    set(TIFFTAG_SAMPLEFORMAT, style.bits == 32 ? SAMPLEFORMAT_IEEEFP : SAMPLEFORMAT_UINT);
    set(TIFFTAG_SAMPLESPERPIXEL, style.samples);
    set(TIFFTAG_PHOTOMETRIC, style.photometric);
    set(TIFFTAG_COMPRESSION, style.compression);
    set(TIFFTAG_PLANARCONFIG, style.planar ? PLANARCONFIG_SEPARATE : PLANARCONFIG_CONTIG);
    set(TIFFTAG_ORIENTATION, style.orientation);
    if (style.samples == 4 && style.photometric == PHOTOMETRIC_RGB)
      set(TIFFTAG_EXTRASAMPLES, 1, &style.extra);
    if (!style.profile.empty())
      set(TIFFTAG_ICCPROFILE, static_cast<std::uint32_t>(style.profile.size()),
          style.profile.data());
    const Size piece{style.tiled ? 16 : page.width(), 16};
    if (style.tiled) set(TIFFTAG_TILEWIDTH, piece.width);
    set(style.tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP, piece.height);
    std::uint32_t number = 0;
    for (int plane = 0; plane < (style.planar ? style.samples : 1); ++plane) {
      for (int top = 0; top < page.height(); top += piece.height) {
        for (int left = 0; left < page.width(); left += piece.width) {
          const Size size{piece.width,
                          style.tiled ? piece.height : std::min(piece.height, page.height() - top)};
          std::string bytes = tiffPiece(page, style, left, top, size, plane);
          (style.tiled ? TIFFWriteEncodedTile : TIFFWriteEncodedStrip)(
              file.get(), number++, bytes.data(), std::ssize(bytes));
        }
      }
    }
    TIFFWriteDirectory(file.get());
  }
  file.reset();
  return readFile(scratch / "a");
}

TEST(Tiff, EveryDepthAndLayoutGivesTheSamePixels) {
  for (const int bits : {8, 16, 32}) {
    for (const int layout : {0, 1, 2, 3}) {
      for (const int samples : {3, 4}) {
        const Bitmap picture = noise({37, 21}, 1, samples == 3);
        const TiffStyle style{bits,      PHOTOMETRIC_RGB, samples, COMPRESSION_LZW, layout % 2 == 1,
                              layout > 1};
        EXPECT_TRUE(*decodeText(makeTiff({picture.clone()}, style)).value().bitmap == picture)
            << bits << ' ' << layout << ' ' << samples;
      }
    }
  }
}

TEST(Tiff, GivesItsFirstPageUprightAndInSrgb) {
  for (const int bits : {8, 16}) {
    const auto corners = [](const TiffStyle& style) {
      return cornersOf(
          *decodeText(makeTiff({quadrants({8, 4}), solid({9, 9}, kRed)}, style))->bitmap);
    };
    EXPECT_EQ(corners({.bits = bits, .orientation = 6}), "BRWG");
    EXPECT_EQ(corners({.bits = bits, .profile = rotatingProfile()}), "GBRW");
  }
}

TEST(Tiff, ReadsFaxCmykAndPremultipliedAlpha) {
  const auto firstPixel = [](Pixel stored, const TiffStyle& style) {
    return pixelAt(*decodeText(makeTiff({solid({16, 16}, stored)}, style)).value().bitmap, 0, 0);
  };
  for (const bool tiled : {false, true}) {
    const TiffStyle fax{.bits = 1,
                        .photometric = PHOTOMETRIC_MINISWHITE,
                        .samples = 1,
                        .compression = COMPRESSION_CCITTFAX4,
                        .tiled = tiled};
    EXPECT_EQ(firstPixel(kClear, fax), kWhite);
    EXPECT_EQ(firstPixel(kWhite, fax), (Pixel{0, 0, 0, 255}));
  }
  EXPECT_EQ(firstPixel({0, 255, 255, 0}, {.photometric = PHOTOMETRIC_SEPARATED, .samples = 4}),
            kRed);
  EXPECT_EQ(firstPixel({51, 0, 0, 51}, {.samples = 4, .extra = EXTRASAMPLE_ASSOCALPHA}),
            (Pixel{255, 0, 0, 51}));
}

TEST(Tiff, PixelsAreMadeSquareBeforeTheyAreTurned) {
  const auto decodeAt = [](std::uint32_t across, std::uint32_t down, std::uint32_t orientation) {
    TiffBuilder file;
    const TiffBuilder::Tags more{{274, orientation},
                                 {282, TiffBuilder::Rationals{{across}}},
                                 {283, TiffBuilder::Rationals{{down}}}};
    return decodeText(file.finish(file.addPicture(rgbBytesOf(quadrants({40, 20})),
                                                  TiffBuilder::layout({40, 20}, 2, 3, 8, more))))
        .value();
  };
  EXPECT_EQ(decodeAt(200, 100, 1).bitmap->size(), (Size{40, 40}));
  EXPECT_EQ(cornersOf(*decodeAt(200, 100, 1).bitmap), "RGBW");
  EXPECT_EQ(decodeAt(100, 200, 6).original.size, (Size{20, 80}));
  for (const std::uint32_t nonsense : {0, 1, 300})
    EXPECT_EQ(decodeAt(300, nonsense, 1).bitmap->size(), (Size{40, 20}));
}

TEST(Tiff, APictureInOneStripIsNotHeldWhole) {
  constexpr int kSide = 2048;
  const std::string run = "\x81\x01";  // PackBits for 128 ones.
  std::string strip;
  while (strip.size() < std::size_t{kSide} * kSide / 64) strip += run;
  TiffBuilder file;
  const TiffBuilder::Tags more{{259, 32773U}, {320, std::vector<std::uint32_t>(768, 0xffff)}};
  std::uint64_t declared = 0;
  const Result<DecodedImage> image = decodeText(
      file.finish(file.addPicture(strip, TiffBuilder::layout({kSide, kSide}, 3, 1, 8, more))),
      {Size{8, 8}}, {.reserveMemory = [&](std::uint64_t bytes) { declared = bytes; }});
  EXPECT_EQ(cornersOf(*image.value().bitmap), "WWWW");
  EXPECT_LT(declared, kSide * kSide / 2);
}

class TiffPyramid : public testing::Test {
 protected:
  std::uint32_t add(Size size, Pixel color, TiffBuilder::Tags more, std::uint32_t next = 0) {
    return file.addPicture(rgbBytesOf(solid(size, color)),
                           TiffBuilder::layout(size, 2, 3, 8, std::move(more)), next);
  }
  static char colorAt(const std::string& tiff, int side) {
    return cornersOf(*decodeText(tiff, {Size{side, side}}).value().bitmap)[0];
  }

  TiffBuilder file;
  const TiffBuilder::Tags reduced{{254, 1U}};
};

TEST_F(TiffPyramid, TheSmallestLevelThatStillShrinksByTwoIsUsed) {
  const std::uint32_t small = add({16, 12}, kBlue, reduced),
                      half = add({32, 24}, kGreen, reduced, small);
  for (const std::uint32_t first :
       {add({64, 48}, kRed, {}, half), add({64, 48}, kRed, {{330, half}})}) {
    const std::string tiff = file.finish(first);
    EXPECT_EQ(colorAt(tiff, 8), 'B');
    EXPECT_EQ(colorAt(tiff, 16), 'G');
    EXPECT_EQ(colorAt(tiff, 18), 'R');
  }
}

TEST_F(TiffPyramid, ALevelHasThePicturesProfile) {
  const std::uint32_t level = add({32, 24}, kGreen, reduced);
  EXPECT_EQ(colorAt(file.finish(add({64, 48}, kRed, {{34675, rotatingProfile()}}, level)), 8), 'B');
}

TEST_F(TiffPyramid, OtherPagesAndShapesAndDamagedLevelsAreNotUsed) {
  const std::uint32_t page = add({32, 24}, kGreen, {}, add({16, 12}, kGreen, reduced));
  const std::uint32_t label = add({32, 32}, kGreen, reduced);
  const std::uint32_t damaged = add({32, 24}, kGreen, {{254, 1U}, {259, 8U}});
  for (const std::uint32_t next : {page, label, damaged})
    EXPECT_EQ(colorAt(file.finish(add({64, 48}, kRed, {}, next)), 8), 'R');
}

TEST_F(TiffPyramid, ALevelDoesNotHideACut) {
  const std::uint32_t level = add({32, 24}, kGreen, reduced);
  const std::uint32_t first = add({64, 48}, kRed, {{273, 10'000U}}, level);
  EXPECT_THAT(decodeText(file.finish(first), {Size{8, 8}}),
              FailsWith(ErrorKind::Corrupt, "cut short"));
}

TEST_F(TiffPyramid, AThumbnailAtTheStartIsNotThePicture) {
  const std::uint32_t picture = add({64, 48}, kRed, {});
  const std::string tiff = file.finish(add({16, 12}, kGreen, reduced, picture));
  EXPECT_TRUE(*decodeText(tiff).value().bitmap == solid({64, 48}, kRed));
}

TEST(Tiff, ACutOrHugeFileIsRefused) {
  const std::string file = makeTiff({noise({40, 40}, 1)});
  for (std::size_t length = 4; length < file.size() - 100; length += 53)
    ASSERT_THAT(decodeText(file.substr(0, length)), FailsWith(ErrorKind::Corrupt, "cut short"))
        << length;
  EXPECT_THAT(decodeText(file, {}, {{.maxPixels = 1599}}), FailsWith(ErrorKind::TooLarge));
}

}  // namespace
}  // namespace triptych::test
