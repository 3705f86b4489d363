#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace triptych::detail {

struct XmlAttribute {
  std::string_view name, value;
  std::string_view text;  ///< All of it, as it is written.

  /// Only a link is known by its name under any prefix.
  bool is(std::string_view wanted) const {
    return name == wanted || (wanted == "href" && name.ends_with(":href"));
  }
};

/// Cuts the first one off a tag's attributes.
std::optional<XmlAttribute> takeAttribute(std::string_view& attributes);

struct XmlTag {
  std::string_view text;    ///< From bracket to bracket.
  std::string_view prefix;  ///< With its colon.
  std::string_view name;
  std::string_view attributes;
  bool opens = false, closes = false;

  /// Empty if it is absent. References to characters are left as they are.
  std::string_view attribute(std::string_view wanted) const;
};

/// Finds a document's tags. It checks nothing, and is only for a look before the real parser's.
class XmlTags {
 public:
  explicit XmlTags(std::string_view text) : rest_(text) {}

  /// Nothing once the text ends, or ends inside a tag.
  std::optional<XmlTag> next();
  /// All of the DOCTYPE, if one has been passed.
  std::string_view doctype() const { return doctype_; }

 private:
  std::string_view rest_, doctype_;
};

/// The length of the tag, comment or declaration that `text` starts with, or `npos` if it is cut.
std::size_t lengthOfMarkup(std::string_view text);

/// Resolves XML's own entities, and references to ASCII. The text may not be UTF-8, so others stay.
std::string unescapeXml(std::string_view text);
/// The inverse, fit for an attribute in double quotes.
std::string escapeXml(std::string_view text);

}  // namespace triptych::detail
