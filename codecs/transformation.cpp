#include "triptych/transformation.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "codecs/decode_limits.h"
#include "codecs/pixels/blur.h"

namespace triptych {
namespace {

using detail::concat;

std::string measureKey(std::string_view name, double measure) {
  if (std::isnan(measure) || measure < 0 || measure > detail::kMaxSide) {
    throw std::invalid_argument(concat(name, " needs a measure from 0 to ", detail::kMaxSide));
  }
  char digits[32];
  return concat(
      name, '(',
      std::string_view(digits, std::to_chars(digits, digits + sizeof digits, measure).ptr), ')');
}

Bitmap cropped(const Bitmap& bitmap, int x, int y, Size size) {
  if (x >= bitmap.width() || y >= bitmap.height()) {
    throw DecodeError("the crop lies outside the image", ErrorKind::Unsupported);
  }
  Bitmap part(
      {std::min(size.width, bitmap.width() - x), std::min(size.height, bitmap.height() - y)});
  for (int row = 0; row < part.height(); ++row) {
    std::copy_n(&bitmap.row(y + row)[std::size_t{4} * x], part.stride(), part.row(row).begin());
  }
  return part;
}

Bitmap withRoundedCorners(Bitmap bitmap, double radius) {
  radius = std::min({radius, bitmap.width() / 2.0, bitmap.height() / 2.0});
  // How far a pixel's centre lies beyond the centres of the corners' circles, along one axis.
  const auto beyond = [&](int position, int length) {
    return std::max({0.0, radius - (position + 0.5), (position + 0.5) - (length - radius)});
  };
  for (int y = 0; y < bitmap.height(); ++y) {
    const double dy = beyond(y, bitmap.height());
    for (int x = 0; x < bitmap.width() && dy > 0; ++x) {
      const double dx = beyond(x, bitmap.width());
      const double coverage = std::clamp(radius - std::sqrt(dx * dx + dy * dy) + 0.5, 0.0, 1.0);
      std::uint8_t& alpha = bitmap.row(y)[std::size_t{4} * x + 3];
      alpha = static_cast<std::uint8_t>(std::lround(alpha * coverage));
    }
  }
  return bitmap;
}

}  // namespace

Transformation Transformation::crop(int x, int y, int width, int height) {
  if (x < 0 || y < 0 || width < 1 || height < 1) {
    throw std::invalid_argument("a crop needs an origin of at least 0 and sides of at least 1");
  }
  return {concat("crop(", x, ',', y, ',', width, ',', height, ')'),
          [=](const Bitmap& bitmap) { return cropped(bitmap, x, y, {width, height}); }};
}

Transformation Transformation::circle() {
  return {"circle", [](const Bitmap& bitmap) {
            const int side = std::min(bitmap.width(), bitmap.height());
            const int x = (bitmap.width() - side) / 2;
            const int y = (bitmap.height() - side) / 2;
            return withRoundedCorners(cropped(bitmap, x, y, {side, side}), side / 2.0);
          }};
}

Transformation Transformation::roundedCorners(double radius) {
  return {measureKey("roundedCorners", radius),
          [=](Bitmap bitmap) { return withRoundedCorners(std::move(bitmap), radius); }};
}

Transformation Transformation::blur(double sigma) {
  return {measureKey("blur", sigma), [=](Bitmap bitmap) {
            detail::gaussianBlur(bitmap, sigma);
            return bitmap;
          }};
}

Transformation Transformation::greyscale() {
  return {"greyscale", [](Bitmap bitmap) {
            const std::span<std::uint8_t> pixels = bitmap.pixels();
            for (std::size_t at = 0; at < pixels.size(); at += 4) {
              // Rec. 709's weights, as in CSS.
              const int luma =
                  (2126 * pixels[at] + 7152 * pixels[at + 1] + 722 * pixels[at + 2] + 5000) /
                  10'000;
              std::fill_n(&pixels[at], 3, static_cast<std::uint8_t>(luma));
            }
            return bitmap;
          }};
}

}  // namespace triptych
