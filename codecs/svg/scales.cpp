#include "codecs/svg/scales.h"

#include <array>
#include <cmath>
#include <numbers>

#include "src/support/text.h"

namespace triptych::detail {
namespace {

constexpr SvgScale kUnknownScale{1, 1, false};

bool isNamed(const SvgElement& element, std::initializer_list<std::string_view> names) {
  return std::ranges::count(names, element.name) > 0;
}

SvgScale scaleOfTransformList(std::string_view list) {
  using Matrix = std::array<double, 4>;  // By columns, without the translation.
  Matrix total{1, 0, 0, 1};
  while (!(list = trim(list, " \t\r\n,")).empty()) {
    const std::string_view name = trim(takeUntil(list, '(')), arguments = takeUntil(list, ')');
    if (name == "none" || name.starts_with("translate")) continue;
    const std::vector<double> numbers = parseSvgNumbers(arguments);
    if (numbers.empty() || contains(arguments, '%')) return kUnknownScale;
    const double angle = numbers[0] * std::numbers::pi / 180;
    Matrix next{numbers[0], 0, 0, numbers.back()};
    if (name == "matrix" && numbers.size() == 6) {
      std::copy_n(numbers.begin(), 4, next.begin());
    } else if (name == "rotate") {
      next = {std::cos(angle), std::sin(angle), -std::sin(angle), std::cos(angle)};
    } else if (name != "scale") {
      return kUnknownScale;
    }
    const auto [a, b, c, d] = total;
    total = {a * next[0] + c * next[1], b * next[0] + d * next[1], a * next[2] + c * next[3],
             b * next[2] + d * next[3]};
  }
  return SvgScale::of(std::hypot(total[0], total[1]), std::hypot(total[2], total[3]));
}

/// A pattern takes what it lacks from the one that it links to.
const SvgElement& patternWith(const SvgElement& pattern, auto hasIt) {
  const SvgElement* at = &pattern;
  for (int left = 16; left > 0 && !hasIt(*at) && at->target != nullptr; --left) at = at->target;
  return *at;
}

}  // namespace

SvgScales::SvgScales(const SvgDocument& document, SvgStyles& styles, SvgArea viewport,
                     SvgScale root)
    : styles_(styles), viewport_(viewport), root_(root) {
  const std::vector<SvgElement>& elements = document.elements();
  if (std::ranges::count(elements, "pattern", &SvgElement::name) == 0) return;
  const auto hasContent = [&](const SvgElement& at) {
    return at.index + 1 < elements.size() && elements[at.index + 1].parent == &at;
  };
  for (const SvgElement& shape : elements) {
    if (!isNamed(shape, {"path", "rect", "circle", "ellipse", "line", "polyline", "polygon", "text",
                         "tspan"}))
      continue;
    for (const char* property : {"fill", "stroke"}) {
      for (const std::string& paint : styles.inherited(shape, property)) {
        const SvgElement* pattern = document.namedBy(paint);
        if (pattern != nullptr && pattern->name == "pattern")
          paintings_.emplace(&patternWith(*pattern, hasContent), Painting{&shape, pattern});
      }
    }
  }
}

SvgScale SvgScales::of(const SvgElement& element, int depth) {
  if (element.parent == nullptr) return root_ * ofTransform(element);
  if (depth > kDeepestSvgNesting) return root_ * kUnknownScale;
  // Until it is found it is nothing, which ends any circle.
  const auto [entry, isNew] = known_.try_emplace(&element, SvgScale{0, 0});
  if (!isNew) return entry->second;
  SvgScale largest{0, 0};
  const auto include = [&](const SvgScale& scale) {
    largest = {std::max(largest.length, scale.length), std::max(largest.area, scale.area),
               largest.isKnown && scale.isKnown};
  };
  if (paintings_.contains(&element)) {
    for (auto [at, end] = paintings_.equal_range(&element); at != end; ++at)
      include(ofPatternContent(at->second, depth + 1));
    return entry->second = largest;
  }
  for (const SvgElement* host : element.hosts) include(of(*host, depth + 1));
  return entry->second = largest * ofTransform(element);
}

SvgScale SvgScales::ofTransform(const SvgElement& element) {
  if (isNamed(element, {"pattern", "mask", "marker", "filter"})) return kUnknownScale;
  const SvgScale own = scaleOfTransformList(styles_.own(element, "transform").substr(0, 1000));
  const std::optional<SvgArea> box = viewBoxOf(element);
  if (!box || element.parent == nullptr) return own;
  const std::optional<double> width = parseSvgLength(element.attribute("width")),
                              height = parseSvgLength(element.attribute("height"));
  // A `use` may give it another size.
  if (!width || !height || element.hosts != std::vector{element.parent}) return own * kUnknownScale;
  return own * SvgScale::of(*width / box->width, *height / box->height);
}

std::string_view SvgScales::patternAttribute(const SvgElement& pattern, std::string_view name) {
  const auto hasIt = [&](const SvgElement& at) { return !styles_.attribute(at, name).empty(); };
  return styles_.attribute(patternWith(pattern, hasIt), name).substr(0, 1000);
}

SvgScale SvgScales::ofBounds(const SvgElement& shape, int depth) {
  const auto side = [&](std::string_view name, double whole) {
    return shape.name == "rect" ? parseSvgLength(styles_.attribute(shape, name), whole)
                                : std::nullopt;
  };
  const std::optional<double> width = side("width", viewport_.width),
                              height = side("height", viewport_.height);
  if (width && height) return of(shape, depth) * SvgScale::of(*width, *height);
  return root_ * SvgScale::of(viewport_.width, viewport_.height) * kUnknownScale;
}

SvgScale SvgScales::ofPatternContent(const Painting& painting, int depth) {
  const auto [shape, pattern] = painting;
  const bool followsBounds =
      patternAttribute(*pattern, "patternContentUnits") == "objectBoundingBox";
  return (followsBounds ? ofBounds(*shape, depth) : of(*shape, depth)) *
         scaleOfTransformList(patternAttribute(*pattern, "patternTransform")) *
         (patternAttribute(*pattern, "viewBox").empty() ? SvgScale() : kUnknownScale);
}

double SvgScales::largestTile() {
  double largest = 0;
  for (const auto& [content, painting] : paintings_) {
    const SvgElement& pattern = *painting.pattern;
    const bool isInUserUnits = patternAttribute(pattern, "patternUnits") == "userSpaceOnUse";
    const auto side = [&](std::string_view name, double whole) {
      return parseSvgLength(patternAttribute(pattern, name), isInUserUnits ? whole : 1).value_or(0);
    };
    const SvgScale scale = (isInUserUnits ? of(*painting.shape) : ofBounds(*painting.shape, 0)) *
                           scaleOfTransformList(patternAttribute(pattern, "patternTransform"));
    largest = std::max(
        largest, scale.area * side("width", viewport_.width) * side("height", viewport_.height));
  }
  return largest;
}

}  // namespace triptych::detail
