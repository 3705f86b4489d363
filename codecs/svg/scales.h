#pragma once

#include "codecs/svg/lengths.h"

namespace triptych::detail {

/// How large a unit comes out, in the output's pixels.
struct SvgScale {
  double length = 1;  ///< Along the axis that is stretched most.
  double area = 1;
  bool isKnown = true;  ///< Otherwise something on the way was left out.

  static SvgScale of(double across, double down) { return {std::max(across, down), across * down}; }
  SvgScale operator*(const SvgScale& other) const {
    return {length * other.length, area * other.area, isKnown && other.isKnown};
  }
};

/// Estimates how large things are drawn, from transforms, uses and patterns.
class SvgScales {
 public:
  /// The root's viewport is `viewport` in user units, each of which is drawn at `root`.
  SvgScales(const SvgDocument& document, SvgStyles& styles, SvgArea viewport, SvgScale root);

  /// The largest at which the element's own coordinates are drawn.
  SvgScale of(const SvgElement& element, int depth = 0);
  /// The pixels of the largest tile that a pattern needs.
  double largestTile();

 private:
  struct Painting {
    const SvgElement *shape, *pattern;
  };

  std::string_view patternAttribute(const SvgElement& pattern, std::string_view name);
  SvgScale ofTransform(const SvgElement& element);
  SvgScale ofPatternContent(const Painting& painting, int depth);
  /// From the units of a shape's bounding box to the output.
  SvgScale ofBounds(const SvgElement& shape, int depth);

  SvgStyles& styles_;
  SvgArea viewport_;
  SvgScale root_;
  std::multimap<const SvgElement*, Painting> paintings_;  // By the pattern that has the content.
  std::map<const SvgElement*, SvgScale> known_;
};

}  // namespace triptych::detail
