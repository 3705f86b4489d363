#include "codecs/pixels/geometry.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace triptych::detail {
namespace {

constexpr int kAnySide = std::numeric_limits<int>::max();

/// Where a point of the upright picture is in the stored one.
FocalPoint beforeOrientation(FocalPoint upright, int orientation) {
  const auto [x, y] = upright;
  switch (orientation) {
    case 2: return {1 - x, y};
    case 3: return {1 - x, 1 - y};
    case 4: return {x, 1 - y};
    case 5: return {y, x};
    case 6: return {y, 1 - x};
    case 7: return {1 - y, 1 - x};
    case 8: return {1 - y, x};
    default: return upright;
  }
}

}  // namespace

Geometry Geometry::of(const ReadWindow& window) {
  return {{window.left, window.width}, {window.top, window.height}, window.output};
}

ReadWindow Geometry::window() const {
  return {columns.start, rows.start, columns.length, rows.length, output};
}

double Geometry::reduction() const {
  return std::min(columns.length / output.width, rows.length / output.height);
}

Geometry Geometry::afterShrink(double shrink) const {
  const auto shrunk = [&](Span span) { return Span{span.start / shrink, span.length / shrink}; };
  return {shrunk(columns), shrunk(rows), output};
}

Geometry Geometry::inCopy(Size source, Size copy) const {
  return {afterShrink(static_cast<double>(source.width) / copy.width).columns,
          afterShrink(static_cast<double>(source.height) / copy.height).rows, output};
}

Size orientedSize(Size size, int orientation) {
  return orientation >= 5 && orientation <= 8 ? Size{size.height, size.width} : size;
}

Geometry planGeometry(Size stored, int orientation, std::optional<Size> box, Fit fit, bool scalable,
                      FocalPoint focalPoint) {
  const double width = stored.width;
  const double height = stored.height;
  const Size target = box ? orientedSize(*box, orientation) : stored;
  Geometry geometry{{0, width}, {0, height}, target};
  // Compared in integers, so that the side that binds is used whole, with no rounding error.
  const bool widerThanBox =
      std::int64_t{stored.width} * target.height > std::int64_t{stored.height} * target.width;

  if (fit == Fit::Contain || target.width == kAnySide || target.height == kAnySide) {
    const auto side = [&](double exact) {
      return std::max(1, static_cast<int>(std::lround(std::min<double>(exact, kAnySide))));
    };
    const bool enlarges = scalable && target != Size{kAnySide, kAnySide};
    if (!enlarges && stored.width <= target.width && stored.height <= target.height) {
      geometry.output = stored;
    } else if (widerThanBox) {
      geometry.output.height = side(height * target.width / width);
    } else {
      geometry.output.width = side(width * target.height / height);
    }
  } else if (fit == Fit::Cover) {
    Span& cut = widerThanBox ? geometry.columns : geometry.rows;
    const double kept =
        widerThanBox ? height * target.width / target.height : width * target.height / target.width;
    const FocalPoint point = beforeOrientation(focalPoint, orientation);
    const double middle = cut.length * (widerThanBox ? point.x : point.y);
    // In this order, so that a point which is not a number gives an edge.
    const double margin = std::max(0.0, std::min(cut.length - kept, middle - kept / 2));
    // With nothing to scale, half a pixel of offset would only blur.
    const bool unscaled =
        widerThanBox ? stored.height == target.height : stored.width == target.width;
    cut = {unscaled ? std::floor(margin + 1e-6) : margin, kept};
  }
  return geometry;
}

Geometry planGeometry(const ImageHeader& header, const Rendition& rendition) {
  const auto planFor = [&](Size stored) {
    return planGeometry(stored, header.orientation, rendition.box, rendition.fit, header.scalable,
                        rendition.focalPoint);
  };
  const double ratio = header.aspectRatio;
  if (!header.scalable || !(ratio > 0) || !rendition.box ||
      rendition.box == Size{kAnySide, kAnySide}) {
    return planFor(header.size);
  }
  // The same shape in far smaller units.
  const auto side = [](double share) {
    return std::max(1, static_cast<int>(std::lround(std::min(1.0, share) * (1 << 30))));
  };
  const Size fine{side(ratio), side(1 / ratio)};
  return planFor(fine).inCopy(fine, header.size);
}

}  // namespace triptych::detail
