#pragma once

#include <vector>

#include "codecs/svg/styles.h"
#include "triptych/bitmap.h"

namespace triptych::detail {

/// As in browsers. librsvg's own is 12.
inline constexpr double kDefaultFontSize = 16;

/// In CSS pixels. Nothing unless it is above 0, nor for a percentage without `whole`.
std::optional<double> parseSvgLength(std::string_view text, std::optional<double> whole = {},
                                     double fontSize = kDefaultFontSize);
/// As many as the text begins with, up to six.
std::vector<double> parseSvgNumbers(std::string_view text);
std::string formatSvgNumber(double number);

struct SvgArea {
  double width, height;
};
/// The size of its view box, if it has a sound one.
std::optional<SvgArea> viewBoxOf(const SvgElement& element);

struct SvgExtent {
  SvgArea exact;  ///< In CSS pixels.
  Size size;
  SvgArea inUserUnits;
  std::optional<double> fontSize;  ///< The root's, unless that is a word such as "large".
};

/// From the root's width and height; failing those, from its view box; failing that, a browser's.
SvgExtent extentOf(const SvgElement& root, SvgStyles& styles);

}  // namespace triptych::detail
