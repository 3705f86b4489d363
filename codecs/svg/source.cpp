#include "codecs/svg/source.h"

#include <map>

#include "codecs/byte_reader.h"
#include "codecs/svg/encodings.h"
#include "codecs/svg/xml_tags.h"
#include "src/support/text.h"

namespace triptych::detail {
namespace {

[[noreturn]] void throwSvgTooLong() {
  throwSvgTooLarge(concat("it is longer than ", kLongestSvg, " bytes"));
}

/// Illustrator and others put names, styles and sizes in entities.
class EntityExpander {
 public:
  explicit EntityExpander(std::size_t limit) : room_(limit) {}

  /// `doctype` is a part of `text`.
  std::string expand(std::string_view text, std::string_view doctype) {
    const std::size_t start = doctype.data() - text.data();
    result_ = text.substr(0, start);
    takeDeclarations(doctype);
    write(text.substr(start + doctype.size()), 0);
    return std::move(result_);
  }

 private:
  void takeDeclarations(std::string_view doctype) {
    while (!doctype.empty()) {
      const std::size_t length =
          doctype.starts_with('<') ? lengthOfMarkup(doctype) : doctype.find('<');
      const std::string_view part = doctype.substr(0, length);
      doctype.remove_prefix(part.size());
      part.starts_with("<!ENTITY") ? declare(trim(part.substr(8))) : append(result_, part);
    }
  }

  // One that names a file is empty, since no file is read.
  void declare(std::string_view declaration) {
    const std::string_view name = declaration.substr(0, declaration.find_first_of(" \t\r\n"));
    std::string_view rest = trim(declaration.substr(name.size()));
    const char quote = rest.empty() ? '>' : rest.front();
    const bool isInline = quote == '"' || quote == '\'';
    rest.remove_prefix(isInline ? 1 : rest.size());
    entities_.emplace(name, takeUntil(rest, quote));
  }

  void write(std::string_view text, int depth) {
    if (depth > 16) throwSvgTooLarge("entities nest too deeply");
    while (!text.empty()) {
      std::size_t length = 1;
      if (text.starts_with("<!") || text.starts_with("<?")) {
        length = lengthOfMarkup(text);
      } else if (text.starts_with('&')) {
        const std::string_view name = text.substr(1, text.substr(1, 100).find(';'));
        if (const auto entity = entities_.find(name.substr(0, 100)); entity != entities_.end()) {
          spend(name.size());
          write(entity->second, depth + 1);
          takeUntil(text, ';');
          continue;
        }
      } else {
        length = text.find_first_of("<>&\"'", 1);
        if (contains("<>\"'", text.front())) length = 1;
      }
      put(text.substr(0, length), depth);
      text.remove_prefix(std::min(length, text.size()));
    }
  }

  /// A bracket or a quote comes by itself.
  void put(std::string_view piece, int depth) {
    const char letter = piece.size() == 1 ? piece.front() : ' ';
    spend(piece.size());
    // A quote from an entity does not end the attribute that the entity is in.
    if (letter == quote_ && depth > quoteDepth_) return append(result_, "&#", int{letter}, ';');
    result_ += piece;
    if (quote_ != 0) {
      if (letter == quote_) quote_ = 0;
    } else if (letter == '<' || letter == '>') {
      isInTag_ = letter == '<';
    } else if (isInTag_ && (letter == '"' || letter == '\'')) {
      quote_ = letter;
      quoteDepth_ = depth;
    }
  }

  void spend(std::size_t bytes) {
    if (bytes >= room_) throwSvgTooLong();
    room_ -= std::max<std::size_t>(bytes, 1);
  }

  std::size_t room_;
  std::map<std::string_view, std::string_view> entities_;
  std::string result_;
  bool isInTag_ = false;
  char quote_ = 0;
  int quoteDepth_ = 0;
};

std::string_view xmlDeclarationOf(std::string_view text) {
  if (text.starts_with("\xef\xbb\xbf")) text.remove_prefix(3);
  return text.starts_with("<?xml") ? text.substr(0, lengthOfMarkup(text)) : std::string_view();
}

}  // namespace

void throwSvgTooLarge(std::string_view why) {
  throw DecodeError(concat("SVG: ", why), ErrorKind::TooLarge);
}

std::string svgSourceOf(ByteView data, std::size_t limit) {
  bool isWhole = true;
  std::string text = hasSignature(data, "\x1f\x8b")
                         ? gunzipped(data, limit + 1, isWhole)
                         : std::string(asText(data).substr(0, limit + 1));
  if (text.size() > limit) throwSvgTooLong();
  if (!isWhole) throwTruncated();
  if (std::optional<std::string> utf8 = utf8OfUtf16(text))
    text = utf8->substr(xmlDeclarationOf(*utf8).size());
  XmlTags tags(text);
  if (!tags.next() || !contains(tags.doctype(), "<!ENTITY")) return text;
  return EntityExpander(limit).expand(text, tags.doctype());
}

bool cannotExpand(std::string_view source) {
  // In some encodings, a declaration could be spelt with other bytes.
  const XmlTag declaration{{}, {}, {}, xmlDeclarationOf(source)};
  const std::string encoding = toLower(declaration.attribute("encoding"));
  const bool isLikeAscii = contains(declaration.attributes, "encoding")
                               ? encoding == "utf-8" || encoding == "us-ascii" ||
                                     encoding.starts_with("iso-8859-") ||
                                     encoding.starts_with("windows-125")
                               : !contains(source, '\0');
  return isLikeAscii && !contains(source, "<!ENTITY");
}

}  // namespace triptych::detail
