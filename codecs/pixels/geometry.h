#pragma once

#include <optional>

#include "triptych/codec.h"

namespace triptych::detail {

/// A stretch of one axis, in source pixels.
struct Span {
  double start = 0;
  double length = 0;

  bool operator==(const Span&) const = default;
};

/// Which part of an image becomes how many pixels, both before orientation.
struct Geometry {
  Span columns;
  Span rows;
  Size output;

  static Geometry of(const ReadWindow& window);
  ReadWindow window() const;

  /// How many times smaller the less reduced axis gets.
  double reduction() const;
  /// The same picture, taken from a source that a decoder has made `shrink` times smaller. The
  /// spans stay fractional, because the source's last pixels then cover less than the others.
  Geometry afterShrink(double shrink) const;
  /// The same, taken from a copy of another size whose edges are the source's.
  Geometry inCopy(Size source, Size copy) const;
};

/// Swaps the sides for the EXIF orientations that do. It is its own inverse.
Size orientedSize(Size size, int orientation);

Geometry planGeometry(Size stored, int orientation, std::optional<Size> box, Fit fit,
                      bool scalable = false, FocalPoint focalPoint = {});
Geometry planGeometry(const ImageHeader& header, const Rendition& rendition);

}  // namespace triptych::detail
