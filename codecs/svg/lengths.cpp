#include "codecs/svg/lengths.h"

#include <algorithm>
#include <cmath>
#include <locale>
#include <sstream>

#include "src/support/text.h"

namespace triptych::detail {

std::vector<double> parseSvgNumbers(std::string_view text) {
  std::string spaced(text.substr(0, 200));
  std::ranges::replace(spaced, ',', ' ');
  std::istringstream stream(spaced);
  stream.imbue(std::locale::classic());
  std::vector<double> numbers;
  for (double number = 0; numbers.size() < 6 && stream >> number;)
    numbers.push_back(std::clamp(number, -1e12, 1e12));
  return numbers;
}

std::string formatSvgNumber(double number) {
  std::ostringstream stream;
  stream.imbue(std::locale::classic());
  stream.precision(10);
  stream << number;
  return stream.str();
}

std::optional<double> parseSvgLength(std::string_view text, std::optional<double> whole,
                                     double fontSize) {
  const std::pair<std::string_view, double> units[] = {{"", 1},
                                                       {"px", 1},
                                                       {"in", 96},
                                                       {"pt", 96.0 / 72},
                                                       {"pc", 16},
                                                       {"cm", 96 / 2.54},
                                                       {"mm", 96 / 25.4},
                                                       {"em", fontSize},
                                                       {"rem", fontSize},
                                                       {"ex", fontSize / 2},
                                                       {"%", whole.value_or(0) / 100}};
  text = trim(text);
  const std::size_t digits = text.find_last_of("0123456789.") + 1;
  const auto* unit = std::ranges::find(units, toLower(text.substr(digits)),
                                       &std::pair<std::string_view, double>::first);
  if (digits == 0 || unit == std::end(units)) return std::nullopt;
  const std::vector<double> numbers = parseSvgNumbers(text.substr(0, digits));
  const double length = numbers.empty() ? 0 : numbers[0] * unit->second;
  return length > 1e-12 ? std::optional(length) : std::nullopt;
}

std::optional<SvgArea> viewBoxOf(const SvgElement& element) {
  const std::vector<double> box = parseSvgNumbers(element.attribute("viewBox"));
  if (box.size() < 4 || box[2] <= 1e-9 || box[3] <= 1e-9) return std::nullopt;
  return SvgArea{box[2], box[3]};
}

SvgExtent extentOf(const SvgElement& root, SvgStyles& styles) {
  const std::string statedFont = styles.own(root, "font-size");
  const std::optional<double> fontSize =
      statedFont.empty() ? kDefaultFontSize : parseSvgLength(statedFont, kDefaultFontSize);
  const auto lengthOf = [&](std::string_view name) {
    return parseSvgLength(root.attribute(name), {}, fontSize.value_or(kDefaultFontSize));
  };
  std::optional<double> width = lengthOf("width"), height = lengthOf("height");
  const std::optional<SvgArea> box = viewBoxOf(root);
  if (box) {
    // A box of a few units would be no picture at its own size. A whole multiple keeps its shape.
    if (!width && !height) width = box->width * std::ceil(16 / std::max(box->width, box->height));
    if (!width) width = *height * box->width / box->height;
    if (!height) height = *width * box->height / box->width;
  }
  const auto side = [](double length) {
    return static_cast<int>(std::lround(std::min(std::max(1.0, length), 1e9)));
  };
  const SvgArea exact{width.value_or(300), height.value_or(150)};
  return {exact, {side(exact.width), side(exact.height)}, box.value_or(exact), fontSize};
}

}  // namespace triptych::detail
