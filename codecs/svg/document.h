#pragma once

#include <unordered_map>
#include <vector>

#include "codecs/svg/xml_tags.h"

namespace triptych::detail {

inline constexpr int kDeepestSvgNesting = 400;

struct SvgElement : XmlTag {
  std::size_t index = 0;  ///< In the order of the text, from the root's 0.
  const SvgElement* parent = nullptr;
  std::string_view whole{};            ///< With its content and its closing tag.
  std::string_view content{};          ///< Between its tags.
  const SvgElement* target = nullptr;  ///< What its link names, if that is in the document.
  /// What it is drawn within, and inherits from: its parent, and each `use` of it.
  std::vector<const SvgElement*> hosts{};
};

/// The elements of an SVG, which point into its text. Like `XmlTags`, it checks little.
class SvgDocument {
 public:
  /// Throws if the text is cut, or has too many elements.
  explicit SvgDocument(std::string_view text);
  SvgDocument(const SvgDocument&) = delete;
  SvgDocument& operator=(const SvgDocument&) = delete;

  std::string_view text() const { return text_; }
  /// Where a part of the text begins.
  std::size_t offsetOf(std::string_view part) const { return part.data() - text_.data(); }
  const std::vector<SvgElement>& elements() const { return elements_; }
  const SvgElement& root() const { return elements_.front(); }
  /// Null if there is none.
  const SvgElement* withId(std::string_view id) const;
  /// What the first `url(#id)` of a value names.
  const SvgElement* namedBy(std::string_view value) const;

 private:
  void link(const std::vector<std::size_t>& parents);

  std::string_view text_;
  std::vector<SvgElement> elements_;
  std::unordered_map<std::string_view, std::size_t> byId_;
};

/// The characters of an element such as `style`, without CDATA's marks, comments or escapes.
std::string plainTextOf(const SvgElement& element);

}  // namespace triptych::detail
