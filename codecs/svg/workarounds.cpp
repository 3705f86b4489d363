#include "codecs/svg/workarounds.h"

#include "src/support/text.h"

namespace triptych::detail {
namespace {

// With these, librsvg has no size of its own to work out, round or take an em for.
void fixRoot(const SvgElement& root, const SvgExtent& extent, SvgStyles& styles, SvgEdits& edits) {
  const std::string width = formatSvgNumber(extent.exact.width),
                    height = formatSvgNumber(extent.exact.height);
  edits.setAttribute(root, "width", width);
  edits.setAttribute(root, "height", height);
  if (!viewBoxOf(root)) edits.setAttribute(root, "viewBox", concat("0 0 ", width, ' ', height));
  if (!extent.fontSize) return;
  const std::string size = formatSvgNumber(*extent.fontSize);
  styles.declared(root, "font-size").text.empty() || !styles.declared(root, "font").text.empty()
      ? edits.setAttribute(root, "font-size", size)
      : edits.addStyle(root, concat("font-size:", size, "px"));
}

// A sheet gets the root's variables. An element that has others gets its own declarations.
void resolveVariables(const SvgDocument& document, SvgStyles& styles, SvgEdits& edits) {
  const SvgElement& root = document.root();
  for (const SvgElement& element : document.elements()) {
    if (element.name == "style" && SvgStyles::needsResolving(element.content)) {
      const std::string sheet = withoutCssComments(plainTextOf(element));
      edits.setContent(element, escapeXml(styles.resolve(sheet, root)));
    }
    for (std::string_view rest = element.attributes; const auto attribute = takeAttribute(rest);) {
      if (attribute->is("href") || !SvgStyles::needsResolving(attribute->value)) continue;
      edits.setAttribute(element, attribute->name,
                         escapeXml(styles.resolve(unescapeXml(attribute->value), element)));
    }
    for (const std::string& name : styles.propertiesToResolve()) {
      const SvgStyles::Value value = styles.declared(element, name);
      if (!value.isFromSheet || !SvgStyles::needsResolving(value.text)) continue;
      const std::string own = styles.resolve(value.text, element);
      if (own != styles.resolve(value.text, root))
        edits.addStyle(element,
                       escapeXml(concat(name, ':', own, value.isImportant ? "!important" : "")));
    }
  }
}

std::string_view firstOf(const std::set<std::string>& values) {
  return values.empty() ? std::string_view() : *values.begin();
}

/// How far above the letters' feet a text's baseline is, in ems of a usual sans-serif font.
double baselineHeightOf(const SvgElement& element, SvgStyles& styles) {
  constexpr std::pair<std::string_view, double> kHeights[] = {
      {"central", 0.35},      {"middle", 0.26},           {"mathematical", 0.46},
      {"hanging", 0.73},      {"text-before-edge", 0.92}, {"before-edge", 0.92},
      {"text-top", 0.92},     {"text-after-edge", -0.22}, {"after-edge", -0.22},
      {"text-bottom", -0.22}, {"ideographic", -0.22},     {"alphabetic", 0}};
  const std::string own = styles.own(element, "alignment-baseline");
  for (const std::string_view name :
       {std::string_view(own), firstOf(styles.inherited(element, "dominant-baseline"))}) {
    for (const auto& [known, height] : kHeights) {
      if (equalsIgnoringCase(name, known)) return height;
    }
  }
  return 0;
}

// librsvg adds a span's shift to its parent's.
void shiftBaseline(const SvgElement& element, SvgStyles& styles, SvgEdits& edits) {
  const std::string_view direction = firstOf(styles.inherited(element, "writing-mode"));
  if (direction.starts_with("tb") || direction.starts_with("vertical")) return;
  const bool isSpan = element.name != "text";
  // Newer versions know the property, and must not shift twice.
  edits.addStyle(element, "dominant-baseline:auto");
  if (isSpan && !styles.own(element, "baseline-shift").empty()) return;
  const double shift =
      (isSpan ? baselineHeightOf(*element.parent, styles) : 0) - baselineHeightOf(element, styles);
  if (shift != 0) edits.addStyle(element, concat("baseline-shift:", formatSvgNumber(shift), "em"));
}

// As Filter Effects defines it. In sRGB the shadow is the same, and the source keeps its shades.
std::string stepsOfDropShadow(const SvgElement& shadow, SvgStyles& styles) {
  const auto copied = [&](std::string_view name, std::string_view otherwise = {}) {
    std::string value = styles.own(shadow, name);
    if (value.empty()) value = otherwise;
    return value.empty() ? value : concat(' ', name, "=\"", escapeXml(value), '"');
  };
  const auto step = [&](std::string_view name, const std::string& attributes) {
    return concat('<', shadow.prefix, name, R"( style="color-interpolation-filters:sRGB")",
                  attributes, '>');
  };
  const std::string source = concat("\"triptych-source-", shadow.index, '"'),
                    shape = concat("\"triptych-shape-", shadow.index, '"');
  return concat(
      step("feOffset", concat(copied("in"), " result=", source, '/')),
      step("feGaussianBlur", copied("stdDeviation", "2") + '/'),
      step("feOffset", concat(copied("dx", "2"), copied("dy", "2"), " result=", shape, '/')),
      step("feFlood", concat(copied("flood-color"), copied("flood-opacity"), copied("color"), '/')),
      step("feComposite", concat(R"( operator="in" in2=)", shape, '/')),
      step("feMerge",
           concat(copied("result"), copied("x"), copied("y"), copied("width"), copied("height"))),
      step("feMergeNode", "/"), step("feMergeNode", concat(" in=", source, '/')), "</",
      shadow.prefix, "feMerge>");
}

}  // namespace

void workAroundLibrsvg(const SvgDocument& document, const SvgExtent& extent, SvgStyles& styles,
                       SvgEdits& edits) {
  resolveVariables(document, styles, edits);
  fixRoot(document.root(), extent, styles, edits);
  const bool hasBaselines = contains(document.text(), "-baseline");
  for (const SvgElement& element : document.elements()) {
    const std::string_view name = element.name;
    if (hasBaselines && (name == "text" || name == "tspan")) shiftBaseline(element, styles, edits);
    if (name == "feDropShadow") edits.replace(element, stepsOfDropShadow(element, styles));
    // Or a `switch` would choose it over the text that stands in for it.
    if (name == "foreignObject") edits.replace(element, "");
  }
}

std::string backgroundDrawingOf(const SvgDocument& document, SvgStyles& styles) {
  const SvgElement& root = document.root();
  std::string fills;
  for (const char* name : {"background", "background-color"}) {
    // These are not attributes to a browser.
    const SvgStyles::Value value = styles.declared(root, name);
    if (!value.isFromSheet && !contains(root.attribute("style"), name)) continue;
    const std::string words = styles.resolve(value.text, root);
    // librsvg skips each word that is not a colour.
    for (std::string_view rest = words; !rest.empty();) {
      const std::string_view word = takeCssUntil(rest, " \t\r\n,");
      if (word != "none" && !word.starts_with("url(")) append(fills, "fill:", word, ';');
    }
  }
  if (fills.empty()) return {};
  append(fills, "color:", styles.own(root, "color"), ";opacity:", styles.own(root, "opacity"));
  return concat(
      R"(<svg xmlns="http://www.w3.org/2000/svg" fill="none"><rect width="1" height="1" style=")",
      escapeXml(fills), R"("/></svg>)");
}

std::string_view findUndrawnFeature(const SvgDocument& document) {
  constexpr std::pair<std::string_view, std::string_view> kElements[] = {
      {"foreignObject", "foreignObject"},
      {"animate", "animation"},
      {"set", "animation"},
      {"animateTransform", "animation"},
      {"animateMotion", "animation"},
      {"script", "a script"},
      {"font", "an embedded font"},
      {"textPath", "textPath"},
      {"flowRoot", "flowRoot"},
      {"meshgradient", "meshgradient"},
      {"hatch", "hatch"},
      {"include", "another file"}};
  constexpr std::pair<std::string_view, std::string_view> kStyles[] = {
      {"@keyframes", "animation"},
      {"@-webkit-keyframes", "animation"},
      {"@media", "@media"},
      {"@font-face", "an embedded font"},
      {"@import", "another file"},
      {"@supports", "@supports"},
      {"@layer", "@layer"},
      {"calc(", "calc()"},
      {"-gradient(", "a CSS gradient"}};
  for (const SvgElement& element : document.elements()) {
    for (const auto& [name, feature] : kElements) {
      if (element.name == name) return feature;
    }
    const std::string_view style =
        element.name == "style" ? element.content : element.attribute("style");
    for (const auto& [sign, feature] : kStyles) {
      if (contains(style, sign)) return feature;
    }
    if (!element.attribute("onload").empty()) return "a script";
    const std::string_view link = trim(element.attribute("href"));
    const bool isDrawn =
        element.name == "image" || element.name == "feImage" || element.name == "use";
    if (isDrawn && !link.empty() && !link.starts_with('#') &&
        !startsWithIgnoringCase(link, "data:"))
      return "another file";
  }
  return {};
}

}  // namespace triptych::detail
