#include <gmock/gmock.h>

#include <cmath>

#include "tests/support/images.h"

namespace triptych::test {
namespace {

/// The square that a focal point should keep, cut from the whole upright picture by hand.
Bitmap squareRound(const Bitmap& whole, FocalPoint point) {
  const int side = std::min(whole.width(), whole.height());
  const auto start = [side](int length, double fraction) {
    return std::clamp(static_cast<int>(std::lround(length * fraction)) - side / 2, 0,
                      length - side);
  };
  return Transformation::crop(start(whole.width(), point.x), start(whole.height(), point.y), side,
                              side)
      .apply(whole.clone());
}

TEST(FocalPoint, CoverKeepsItInTheMiddleOrStopsAtTheEdgeInEveryOrientation) {
  const Bitmap stored = paint({640, 160}, [](int x, int y) {
    return Pixel{x * 255 / 640, y * 255 / 160, x / 40 % 2 * 120, 255};
  });
  for (int orientation = 1; orientation <= 8; ++orientation) {
    const std::string file =
        makeJpeg(stored, {.lumaSampling = {1, 1}, .exif = exifBlock(orientation)});
    const BitmapPtr whole = decodeText(file)->bitmap;
    for (const FocalPoint point : {FocalPoint{0, 1}, {0.25, 0.7}, {0.5, 0.5}, {0.8, 0.3}, {1, 0}}) {
      for (const int side : {160, 100, 20}) {
        const Rendition rendition{.box = Size{side, side}, .fit = Fit::Cover, .focalPoint = point};
        EXPECT_GT(psnr(*decodeText(file, rendition)->bitmap,
                       resize(squareRound(*whole, point), {side, side})),
                  34)
            << orientation << ' ' << point.x << ' ' << side;
      }
    }
  }
}

TEST(FocalPoint, OneThatIsOutsideOrNotANumberGivesAnEdge) {
  const std::string file =
      encoded(paint({90, 30}, [](int x, int) { return x < 45 ? kRed : kBlue; }));
  const auto corners = [&](double x) {
    return cornersOf(
        *decodeText(file, {.box = Size{8, 8}, .fit = Fit::Cover, .focalPoint = {x, x}})->bitmap);
  };
  EXPECT_EQ(corners(-3), "RRRR");
  EXPECT_EQ(corners(1e300), "BBBB");
  EXPECT_THAT(corners(std::nan("")), testing::AnyOf("RRRR", "BBBB"));
}

}  // namespace
}  // namespace triptych::test
