#include "demo/samples/landscape.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <vector>

namespace triptych::samples {
namespace {

using Color = std::array<double, 3>;

struct Palette {
  Color zenith, horizon, sun, land;
};

constexpr Palette kPalettes[] = {
    {{48, 32, 104}, {255, 146, 96}, {255, 240, 190}, {28, 14, 52}},
    {{24, 104, 190}, {196, 232, 244}, {255, 255, 240}, {10, 56, 66}},
    {{6, 10, 40}, {62, 84, 150}, {236, 240, 255}, {4, 6, 22}},
    {{214, 84, 122}, {255, 214, 160}, {255, 252, 230}, {72, 24, 70}},
    {{12, 72, 92}, {168, 228, 186}, {250, 255, 220}, {4, 34, 40}},
    {{170, 52, 36}, {255, 198, 84}, {255, 250, 214}, {52, 14, 20}},
    {{96, 110, 206}, {255, 200, 214}, {255, 255, 255}, {36, 38, 96}},
};

constexpr int kRidgeCount = 4;
constexpr double kShore = 0.7;
constexpr double kTurn = 2 * std::numbers::pi;

Color mix(const Color& from, const Color& to, double share) {
  share = std::clamp(share, 0.0, 1.0);
  return {from[0] + (to[0] - from[0]) * share, from[1] + (to[1] - from[1]) * share,
          from[2] + (to[2] - from[2]) * share};
}

/// From 0 to 1, and always the same for the same arguments.
double scatter(int seed, int index) {
  auto bits = static_cast<std::uint32_t>(seed) * 0x9e3779b9U + static_cast<std::uint32_t>(index);
  for (int round = 0; round < 3; ++round) bits = (bits ^ bits >> 15) * 0x2c1b3c6dU;
  return bits / 4294967296.0;
}

double ruggedness(int seed, double x) {
  double sum = 0;
  for (int octave = 0; octave < 7; ++octave) {
    const double position = std::ldexp(x, octave);
    const auto knot = static_cast<int>(position);
    const double height = std::lerp(scatter(seed * 8 + octave, knot),
                                    scatter(seed * 8 + octave, knot + 1), position - knot);
    sum += (height - 0.5) * std::pow(0.47, octave);
  }
  return sum;
}

/// Lengths are in heights of the picture.
class Scene {
 public:
  Scene(int seed, Size size, double phase)
      : palette_(kPalettes[seed % std::size(kPalettes)]),
        pixel_(1.0 / size.height),
        sunX_((0.2 + 0.6 * scatter(seed, 1)) * size.width * pixel_ +
              0.12 * std::sin(kTurn * phase)),
        sunY_(0.3 + 0.08 * scatter(seed, 2) - 0.12 * std::cos(kTurn * phase)),
        ridges_(size.width) {
    for (int x = 0; x < size.width; ++x) {
      for (int ridge = 0; ridge < kRidgeCount; ++ridge) {
        ridges_[x][ridge] =
            0.4 + 0.08 * ridge +
            (0.2 - 0.035 * ridge) * ruggedness(seed * kRidgeCount + ridge, x * pixel_ * 3);
      }
    }
  }

  const Palette& palette() const { return palette_; }

  Color aboveWater(int column, double y) const {
    const double dx = column * pixel_ - sunX_;
    const double fromSun = std::sqrt(dx * dx + (y - sunY_) * (y - sunY_));
    Color color = mix(palette_.zenith, palette_.horizon, y / 0.48);
    color = mix(color, palette_.sun,
                std::max(0.5 / (1 + 60 * fromSun * fromSun), (0.06 - fromSun) / pixel_));
    for (int ridge = 0; ridge < kRidgeCount; ++ridge) {
      const double depth = y - ridges_[column][ridge];
      if (depth <= 0) continue;
      const Color haze = mix(palette_.horizon, palette_.zenith, 0.35);
      color =
          mix(color, mix(haze, palette_.land, 0.3 + 0.24 * ridge - 1.1 * depth), depth / pixel_);
    }
    return color;
  }

 private:
  const Palette& palette_;
  double pixel_, sunX_, sunY_;
  std::vector<std::array<double, kRidgeCount>> ridges_;
};

}  // namespace

Bitmap paintLandscape(int seed, Size size, double phase) {
  const Scene scene(seed, size, phase);
  Bitmap bitmap(size);
  for (int row = 0; row < size.height; ++row) {
    const double y = static_cast<double>(row) / size.height;
    const double offshore = std::max(0.0, y - kShore);
    const auto ripple = static_cast<int>(std::sin(70 * std::sqrt(offshore) * 3 - kTurn * phase) *
                                         offshore * 0.05 * size.height);
    auto out = bitmap.row(row).begin();
    for (int x = 0; x < size.width; ++x) {
      const Color color = offshore == 0
                              ? scene.aboveWater(x, y)
                              : mix(scene.aboveWater(std::clamp(x + ripple, 0, size.width - 1),
                                                     kShore - 1.9 * offshore),
                                    scene.palette().zenith, 0.25);
      for (const double value : color) *out++ = static_cast<std::uint8_t>(std::lround(value));
      *out++ = 255;
    }
  }
  return bitmap;
}

}  // namespace triptych::samples
