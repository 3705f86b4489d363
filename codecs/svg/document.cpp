#include "codecs/svg/document.h"

#include "codecs/byte_reader.h"
#include "codecs/svg/source.h"
#include "src/support/text.h"

namespace triptych::detail {

SvgDocument::SvgDocument(std::string_view text) : text_(text) {
  constexpr std::size_t kMostElements = 250'000;
  XmlTags tags(text);
  std::vector<std::size_t> open, parents;
  do {
    const std::optional<XmlTag> tag = tags.next();
    if (!tag) throwTruncated();
    if (tag->opens) {
      if (elements_.size() == kMostElements) throwSvgTooLarge("there are too many elements");
      if (std::ssize(open) == kDeepestSvgNesting) throwSvgTooLarge("elements nest too deeply");
      parents.push_back(open.empty() ? 0 : open.back());
      open.push_back(elements_.size());
      elements_.push_back({*tag, elements_.size()});
    }
    if (open.empty()) throw DecodeError("SVG: there is no drawing");
    if (!tag->closes) continue;
    SvgElement& element = elements_[open.back()];
    open.pop_back();
    const std::size_t start = offsetOf(element.text), inside = start + element.text.size();
    element.whole = text.substr(start, offsetOf(tag->text) + tag->text.size() - start);
    if (!tag->opens) element.content = text.substr(inside, offsetOf(tag->text) - inside);
  } while (!open.empty());
  link(parents);
}

void SvgDocument::link(const std::vector<std::size_t>& parents) {
  for (const SvgElement& element : elements_) {
    if (const std::string_view id = element.attribute("id"); !id.empty())
      byId_.emplace(id, element.index);
  }
  for (SvgElement& element : elements_) {
    const std::string_view link = trim(element.attribute("href"));
    if (link.starts_with('#') && element.name != "a") element.target = withId(link.substr(1));
    if (element.target != nullptr && element.name == "use")
      elements_[element.target->index].hosts.push_back(&element);
  }
  for (SvgElement& element : std::span(elements_).subspan(1)) {
    element.parent = &elements_[parents[element.index]];
    const bool isOnlyUsed = element.name == "symbol" || element.parent->name == "defs";
    if (!isOnlyUsed || element.hosts.empty()) element.hosts.push_back(element.parent);
  }
  elements_.front().hosts.clear();
}

const SvgElement* SvgDocument::withId(std::string_view id) const {
  const auto found = byId_.find(id);
  return found == byId_.end() ? nullptr : &elements_[found->second];
}

const SvgElement* SvgDocument::namedBy(std::string_view value) const {
  const std::size_t at = value.find("url(");
  if (at == std::string_view::npos) return nullptr;
  takeUntil(value = value.substr(at, 1000), '#');
  return withId(value.substr(0, value.find_first_of("()'\"& ")));
}

std::string plainTextOf(const SvgElement& element) {
  std::string text;
  for (std::string_view rest = element.content; !rest.empty();) {
    const bool isMarkup = rest.starts_with('<');
    const std::string_view part = rest.substr(0, isMarkup ? lengthOfMarkup(rest) : rest.find('<'));
    rest.remove_prefix(part.size());
    if (!isMarkup) text += unescapeXml(part);
    if (part.starts_with("<![CDATA[")) text += part.substr(9, part.size() - 12);
  }
  return text;
}

}  // namespace triptych::detail
