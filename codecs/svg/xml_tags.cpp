#include "codecs/svg/xml_tags.h"

#include <cstdint>

#include "src/support/text.h"

namespace triptych::detail {
namespace {

constexpr std::string_view kXmlSpace = " \t\r\n";
constexpr std::size_t kNowhere = std::string_view::npos;

std::size_t after(std::string_view text, std::string_view ending, std::size_t from) {
  const std::size_t at = text.find(ending, from);
  return at == kNowhere ? at : at + ending.size();
}

}  // namespace

// A DOCTYPE holds other declarations.
std::size_t lengthOfMarkup(std::string_view text) {
  if (text.starts_with("<!--")) return after(text, "-->", 4);
  if (text.starts_with("<![CDATA[")) return after(text, "]]>", 0);
  if (text.starts_with("<?")) return after(text, "?>", 2);
  int depth = 0;
  for (std::size_t at = 0; at < text.size();) {
    const char letter = text[at];
    if (letter == '"' || letter == '\'') {
      at = after(text, text.substr(at, 1), at + 1);
    } else if (letter == '<' && text.substr(at).starts_with("<!--")) {
      at = after(text, "-->", at + 4);
    } else {
      ++at;
      depth += letter == '<' ? 1 : letter == '>' ? -1 : 0;
      if (depth == 0) return at;
    }
  }
  return kNowhere;
}

std::optional<XmlAttribute> takeAttribute(std::string_view& attributes) {
  const std::string_view all = attributes;
  const std::string_view name = trim(takeUntil(attributes, '='));
  attributes.remove_prefix(std::min(attributes.find_first_not_of(kXmlSpace), attributes.size()));
  if (attributes.empty()) return std::nullopt;
  const char quote = attributes.front();
  attributes.remove_prefix(1);
  const std::string_view value = takeUntil(attributes, quote);
  return XmlAttribute{name, value, all.substr(0, all.size() - attributes.size())};
}

std::string_view XmlTag::attribute(std::string_view wanted) const {
  std::string_view found;
  for (std::string_view rest = attributes; const auto attribute = takeAttribute(rest);) {
    if (attribute->name == wanted) return attribute->value;
    if (attribute->is(wanted)) found = attribute->value;
  }
  return found;
}

std::optional<XmlTag> XmlTags::next() {
  while (true) {
    rest_.remove_prefix(std::min(rest_.find('<'), rest_.size()));
    const std::size_t length = lengthOfMarkup(rest_);
    if (length == kNowhere) return std::nullopt;
    const std::string_view text = rest_.substr(0, length);
    std::string_view inside = text.substr(1, length - 2);
    rest_.remove_prefix(length);
    if (startsWithIgnoringCase(inside, "!doctype")) doctype_ = inside;
    if (inside.starts_with('!') || inside.starts_with('?')) continue;

    XmlTag tag{text,
               {},
               {},
               {},
               !inside.starts_with('/'),
               inside.starts_with('/') || inside.ends_with('/')};
    if (tag.closes) tag.opens ? inside.remove_suffix(1) : inside.remove_prefix(1);
    const std::size_t nameLength = std::min(inside.find_first_of(kXmlSpace), inside.size());
    tag.prefix = inside.substr(0, inside.substr(0, nameLength).rfind(':') + 1);
    tag.name = inside.substr(tag.prefix.size(), nameLength - tag.prefix.size());
    tag.attributes = inside.substr(nameLength);
    return tag;
  }
}

std::string unescapeXml(std::string_view text) {
  constexpr std::pair<std::string_view, char> kEntities[] = {
      {"amp", '&'}, {"lt", '<'}, {"gt", '>'}, {"quot", '"'}, {"apos", '\''}};
  std::string plain;
  plain.reserve(text.size());
  for (std::size_t at = text.find('&'); at != kNowhere; at = text.find('&')) {
    plain += text.substr(0, at);
    text.remove_prefix(at + 1);
    std::string_view start = text.substr(0, 12);
    const std::string_view name = takeUntil(start, ';');
    const auto* entity =
        std::ranges::find(kEntities, name, [](auto& known) { return known.first; });
    std::optional<char> letter;
    if (entity != std::end(kEntities)) letter = entity->second;
    if (name.starts_with('#')) {
      const bool isHex = name.starts_with("#x");
      letter = parseNumber<std::int8_t>(name.substr(isHex ? 2 : 1), isHex ? 16 : 10);
    }
    plain += letter.value_or('&');
    if (letter) takeUntil(text, ';');
  }
  return plain += text;
}

std::string escapeXml(std::string_view text) {
  std::string escaped;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const bool isSpecial = contains("<>\"&", text[at]) && !text.substr(at).starts_with("&#");
    isSpecial ? append(escaped, "&#", int{text[at]}, ';') : append(escaped, text[at]);
  }
  return escaped;
}

}  // namespace triptych::detail
