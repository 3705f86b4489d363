#include "codecs/pixels/blur.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

namespace triptych::detail {
namespace {

using Premultiplied = std::array<double, 4>;
using Line = std::vector<Premultiplied>;

constexpr int kBoxPasses = 3;

/// A box whose two outer taps count only in part, so that it can have any variance. Three passes of
/// it are within a few percent of a Gaussian.
struct Box {
  explicit Box(double variance) {
    const double whole = std::floor((std::sqrt(12 * variance + 1) - 1) / 2);
    radius = static_cast<std::ptrdiff_t>(whole);
    edgeWeight = (2 * whole + 1) * (variance - whole * (whole + 1) / 3) /
                 (2 * ((whole + 1) * (whole + 1) - variance));
    scale = 1 / (2 * whole + 1 + 2 * edgeWeight);
  }

  std::ptrdiff_t radius;
  double edgeWeight;
  double scale;
};

void boxBlur(const Line& in, const Box& box, Line& out) {
  const std::ptrdiff_t last = std::ssize(in) - 1;
  const auto at = [&](std::ptrdiff_t i) -> const Premultiplied& {
    return in[std::clamp<std::ptrdiff_t>(i, 0, last)];
  };
  Premultiplied sum{};
  for (int c = 0; c < 4; ++c) {
    sum[c] = in.front()[c] * static_cast<double>(box.radius) +
             in.back()[c] * static_cast<double>(std::max<std::ptrdiff_t>(0, box.radius - last));
    for (std::ptrdiff_t i = 0; i <= std::min(box.radius, last); ++i) sum[c] += in[i][c];
  }
  for (std::ptrdiff_t i = 0; i <= last; ++i) {
    const Premultiplied& before = at(i - box.radius - 1);
    const Premultiplied& leaving = at(i - box.radius);
    const Premultiplied& entering = at(i + box.radius + 1);
    for (int c = 0; c < 4; ++c) {
      out[i][c] = (sum[c] + box.edgeWeight * (before[c] + entering[c])) * box.scale;
      sum[c] += entering[c] - leaving[c];
    }
  }
}

/// Blurs `line.size()` pixels that lie `step` bytes apart.
void blurLine(std::uint8_t* pixels, std::size_t step, const Box& box, Line& line, Line& scratch) {
  for (std::size_t i = 0; i < line.size(); ++i) {
    const std::uint8_t* pixel = pixels + i * step;
    const double alpha = pixel[3];
    line[i] = {pixel[0] * alpha, pixel[1] * alpha, pixel[2] * alpha, alpha};
  }
  for (int pass = 0; pass < kBoxPasses; ++pass) {
    boxBlur(line, box, scratch);
    line.swap(scratch);
  }
  const auto toByte = [](double value) {
    return static_cast<std::uint8_t>(std::clamp(value + 0.5, 0.0, 255.0));
  };
  for (std::size_t i = 0; i < line.size(); ++i) {
    std::uint8_t* pixel = pixels + i * step;
    pixel[3] = toByte(line[i][3]);
    const double scale = pixel[3] == 0 ? 0 : 1 / line[i][3];
    for (int c = 0; c < 3; ++c) pixel[c] = toByte(line[i][c] * scale);
  }
}

}  // namespace

void gaussianBlur(Bitmap& bitmap, double sigma) {
  const Box box(sigma * sigma / kBoxPasses);
  Line line(bitmap.width());
  Line scratch(bitmap.width());
  for (int y = 0; y < bitmap.height(); ++y) blurLine(bitmap.row(y).data(), 4, box, line, scratch);
  line.resize(bitmap.height());
  scratch.resize(bitmap.height());
  for (std::size_t at = 0; at < bitmap.stride(); at += 4) {
    blurLine(&bitmap.pixels()[at], bitmap.stride(), box, line, scratch);
  }
}

}  // namespace triptych::detail
