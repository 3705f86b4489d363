#include "codecs/pixels/resizer.h"

#include <hwy/targets.h>

#include <cmath>
#include <numbers>

#include "tests/support/images.h"
#include "tests/support/matchers.h"

namespace triptych::test {
namespace {

using detail::Geometry;
using detail::planGeometry;

/// Every source pixel's share of one output pixel, straight from the definition.
std::vector<double> plainWeights(int sourceLength, detail::Span span, int outputLength,
                                 int output) {
  const auto sinc = [](double x) {
    return x == 0 ? 1 : std::sin(std::numbers::pi * x) / (std::numbers::pi * x);
  };
  const double step = span.length / outputLength;
  std::vector<double> weights(sourceLength);
  double total = 0;
  for (int source = 0; source < sourceLength; ++source) {
    const double x = (source + 0.5 - span.start - (output + 0.5) * step) / std::max(1.0, step);
    total += weights[source] = std::abs(x) < 3 ? sinc(x) * sinc(x / 3) : 0;
  }
  for (double& weight : weights) weight /= total;
  return weights;
}

Bitmap plainResize(const Bitmap& source, const Geometry& geometry, bool premultiply) {
  return paint(geometry.output, [&](int x, int y) {
    const auto across = plainWeights(source.width(), geometry.columns, geometry.output.width, x);
    const auto down = plainWeights(source.height(), geometry.rows, geometry.output.height, y);
    std::array<double, 4> sum{};
    for (int row = 0; row < source.height(); ++row) {
      for (int column = 0; column < source.width() && down[row] != 0; ++column) {
        if (across[column] == 0) continue;
        const Pixel pixel = pixelAt(source, column, row);
        for (int c = 0; c < 4; ++c)
          sum[c] += across[column] * down[row] * pixel[c] * (premultiply && c < 3 ? pixel[3] : 1);
      }
    }
    Pixel mixed{};
    for (int c = 0; c < 4; ++c) {
      const double value = !premultiply || c == 3 ? sum[c] : sum[3] >= 0.5 ? sum[c] / sum[3] : 0;
      mixed[c] = static_cast<int>(std::lround(std::clamp(value, 0.0, 255.0)));
    }
    return mixed;
  });
}

TEST(Resizer, MatchesAPlainReferenceOnEveryTarget) {
  const std::tuple<Size, Size, Fit> cases[] = {
      {{67, 45}, {20, 20}, Fit::Contain}, {{67, 45}, {16, 21}, Fit::Cover},
      {{9, 7}, {31, 40}, Fit::Fill},      {{130, 3}, {7, 9}, Fit::Fill},
      {{1, 1}, {5, 4}, Fit::Cover},       {{33, 200}, {32, 1}, Fit::Fill},
      {{17, 17}, {16, 16}, Fit::Contain}};
  const std::vector<std::int64_t> targets = hwy::SupportedAndGeneratedTargets();
  for (const auto& [size, box, fit] : cases) {
    for (const Channels channels : {Channels::Rgba, Channels::Opaque, Channels::Cmyk}) {
      const Bitmap source = noise(size, 1, channels == Channels::Opaque);
      const Geometry geometry = planGeometry(size, 1, box, fit);
      const Bitmap expected = plainResize(source, geometry, channels == Channels::Rgba);
      for (const std::int64_t target : targets) {
        hwy::SetSupportedTargetsForTest(target);
        detail::Resizer resizer(size, geometry, channels);
        for (int y = 0; y < size.height; ++y) resizer.addRow(source.row(y));
        EXPECT_LE(largestDifference(resizer.takeResult(), expected), 1)
            << hwy::TargetName(target) << ' ' << size.width << 'x' << size.height;
      }
    }
  }
  hwy::SetSupportedTargetsForTest(0);
  RecordProperty("targets", static_cast<int>(targets.size()));
}

TEST(Resizer, AHiddenColourLeavesNoHalo) {
  const Bitmap source =
      paint({64, 64}, [](int x, int) { return x < 31 ? kRed : Pixel{0, 255, 0, 0}; });
  const Bitmap small = resize(source, {9, 9});
  for (int x = 0; x < 9; ++x) EXPECT_EQ(pixelAt(small, x, 4)[1], 0) << x;
}

TEST(Geometry, FollowsTheRulesOfEachFit) {
  const auto output = [](Size stored, Size box, Fit fit, int orientation = 1) {
    return detail::orientedSize(planGeometry(stored, orientation, box, fit).output, orientation);
  };
  EXPECT_EQ(output({3000, 2000}, {256, 256}, Fit::Contain), (Size{256, 171}));
  EXPECT_EQ(output({30, 20}, {256, 256}, Fit::Contain), (Size{30, 20}));
  EXPECT_EQ(output({30, 20}, {256, 100}, Fit::Cover), (Size{256, 100}));
  EXPECT_EQ(output({30, 20}, {5, 100}, Fit::Fill), (Size{5, 100}));
  EXPECT_EQ(output({10'000, 1}, {100, 100}, Fit::Contain), (Size{100, 1}));
  EXPECT_EQ(output({400, 200}, {50, 200}, Fit::Contain, 6), (Size{50, 100}));
  EXPECT_EQ(planGeometry({400, 200}, 1, Size{50, 50}, Fit::Cover).columns,
            (detail::Span{100, 200}));
}

TEST(Geometry, CoverWithoutScalingCopiesPixels) {
  const Bitmap source = noise({11, 4}, 2);
  EXPECT_EQ(pixelAt(resize(source, {4, 4}, Fit::Cover), 0, 0), pixelAt(source, 3, 0));
}

}  // namespace
}  // namespace triptych::test
