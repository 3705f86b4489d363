#include <cmath>
#include <numbers>

#include "src/support/base64.h"
#include "tests/support/images.h"
#include "tests/support/matchers.h"
#include "triptych/placeholder.h"

namespace triptych::test {
namespace {

double coveredArea(const Bitmap& bitmap) {
  double area = 0;
  for (std::size_t at = 3; at < bitmap.byteCount(); at += 4) area += bitmap.pixels()[at] / 255.0;
  return area;
}

TEST(Transformations, CirclesAndCornersAreAntialiased) {
  const Bitmap circle = Transformation::circle().apply(solid({60, 40}, kRed));
  EXPECT_EQ(circle.size(), (Size{40, 40}));
  EXPECT_NEAR(coveredArea(circle), std::numbers::pi * 400, 1);
  EXPECT_THAT(pixelAt(circle, 5, 6)[3], testing::AllOf(testing::Gt(50), testing::Lt(250)));
  EXPECT_NEAR(coveredArea(Transformation::roundedCorners(10).apply(solid({60, 40}, kRed))),
              2400 - (4 - std::numbers::pi) * 100, 1);
  EXPECT_EQ(coveredArea(Transformation::roundedCorners(0).apply(solid({6, 4}, kRed))), 24);
}

TEST(Transformations, BlurIsCloseToAGaussianAndHasNoHalo) {
  for (const double sigma : {1.5, 4.0, 9.0}) {
    const Bitmap blurred = Transformation::blur(sigma).apply(
        paint({100, 3}, [](int x, int) { return x < 50 ? kRed : Pixel{0, 255, 0, 0}; }));
    for (int x = 0; x < 100; ++x) {
      EXPECT_NEAR(pixelAt(blurred, x, 1)[3],
                  127.5 * std::erfc((x - 49.5) / sigma / std::numbers::sqrt2), 5)
          << sigma << ' ' << x;
      EXPECT_EQ(pixelAt(blurred, x, 1)[1], 0);
    }
  }
  EXPECT_TRUE(Transformation::blur(5000).apply(solid({4, 4}, kBlue)) == solid({4, 4}, kBlue));
}

TEST(Transformations, ChainInOrder) {
  const std::string file = encoded(quadrants({4, 4}));
  const BitmapPtr bitmap = decodeText(file, {.transformations = {Transformation::crop(2, 0, 9, 2),
                                                                 Transformation::greyscale()}})
                               ->bitmap;
  EXPECT_TRUE(*bitmap == solid({2, 2}, {182, 182, 182, 255}));
  EXPECT_THAT(decodeText(file, {.transformations = {Transformation::crop(4, 0, 1, 1)}}),
              FailsWith(ErrorKind::Unsupported, "outside"));
}

TEST(Transformations, KeysTellMeasuresApart) {
  EXPECT_NE(Transformation::blur(1).key, Transformation::blur(1.0000001).key);
  EXPECT_THROW(Transformation::blur(-1), std::invalid_argument);
  EXPECT_THROW(Transformation::roundedCorners(std::nan("")), std::invalid_argument);
}

TEST(BlurHash, DecodesItsAverageAndItsWaves) {
  EXPECT_TRUE(**decodeBlurHash("00TI:j", {3, 2}) == solid({3, 2}, kRed));
  // Black, and one wave across that is +0.5 in red alone: linear 0.5 at the left, and 0 by the
  // middle.
  const BitmapPtr wave = *decodeBlurHash("1~0000|c", {4, 1});
  EXPECT_EQ(pixelAt(*wave, 0, 0), (Pixel{188, 0, 0, 255}));
  EXPECT_EQ(pixelAt(*wave, 2, 0), (Pixel{0, 0, 0, 255}));
  for (const char* bad : {"", "00TI:", "10TI:j", "00TI\"j"})
    EXPECT_THAT(decodeBlurHash(bad), FailsWith(ErrorKind::Corrupt));
}

TEST(ThumbHash, DecodesItsShapeColourAndWaves) {
  // Luma 1/3 with yellow 1/3 and red 1: red. Landscape, 7 by 4 terms; only luma's first wave is
  // strong.
  const auto hash = [](int lumaScale) {
    const std::string fields =
        littleEndian(21 | 42 << 6 | 63 << 12 | lumaScale << 18, 3) + littleEndian(4 | 1 << 15, 2);
    return detail::encodeBase64(asBytes(fields + '\x8f' + std::string(15, '\x87')));
  };
  const BitmapPtr flat = *decodeThumbHash(hash(0));
  EXPECT_TRUE(*flat == solid({32, 18}, {241, 0, 28, 255}));
  const BitmapPtr wavy = *decodeThumbHash(hash(4));
  EXPECT_NEAR(pixelAt(*wavy, 4, 9)[2],
              28 + 255 * 2 * 4 / 31.0 * std::cos(std::numbers::pi * 4.5 / 32), 12);
  EXPECT_THAT(decodeThumbHash(hash(0).substr(0, 12)), FailsWith(ErrorKind::Corrupt, "short"));
  EXPECT_THAT(decodeThumbHash("not base64!"), FailsWith(ErrorKind::Corrupt));
}

}  // namespace
}  // namespace triptych::test
