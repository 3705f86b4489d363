#include "demo/list/json_reader.h"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <utility>

#include "demo/list/list_text.h"

namespace triptych::list {
namespace {

constexpr int kDeepestField = 4;
constexpr std::size_t kMostColumns = 1000;

/// The offset of the first byte from `at` on that is not one of `skipped`.
std::size_t skipOver(TextStream& text, std::size_t at, std::string_view skipped) {
  while (at < text.peek(at + 1).size() &&
         skipped.find(text.peek(at + 1)[at]) != std::string_view::npos)
    ++at;
  return at;
}

/// Finds where the next element ends without parsing it, so that a bad one spoils no other.
std::size_t elementLength(TextStream& text, bool inArray) {
  int depth = 0;
  bool inString = false;
  std::size_t at = 0;
  for (std::string_view seen; at < seen.size() || at < (seen = text.peek(at + 1)).size(); ++at) {
    const char c = seen[at];
    if (c == '\n' && (inString || depth == 0)) break;
    if (inString) {
      if (c == '\\') ++at;
      inString = c != '"';
    } else if (c == '"') {
      inString = true;
    } else if (c == '[' || c == '{') {
      ++depth;
    } else if (depth == 0 && inArray && (c == ',' || c == ']')) {
      break;
    } else if (c == ']' || c == '}') {
      depth = std::max(0, depth - 1);
    }
  }
  return at;
}

class JsonReader : public RowReader {
 public:
  enum class Layout { Array, Lines, SpreadObjects };

  JsonReader(TextStream& text, Layout layout) : text_(text), layout_(layout) {}

  std::optional<Row> next() override {
    const std::optional<std::size_t> length = moveToElement();
    if (!length)
      return std::exchange(arrayOpen_, false)
                 ? std::optional(Row{text_.line(), {}, "the JSON array is cut short"})
                 : std::nullopt;
    Row row{text_.line()};
    const auto element =
        nlohmann::json::parse(text_.peek(*length).substr(0, *length), nullptr, false);
    text_.consume(*length);
    if (element.is_discarded()) row.problem = "this is not valid JSON";
    if (element.is_number() || element.is_boolean())
      row.problem = "this is neither a URL nor an object";
    collect(element, "", 0, row);
    // An object with nothing to offer is reported, where null and "" are empty rows.
    if (element.is_structured() && row.cells.empty()) row.problem = "this row has no URL";
    return row;
  }

  const std::vector<std::string>& columnNames() const override { return names_; }

 private:
  std::optional<std::size_t> moveToElement() {
    while (true) {
      text_.consume(skipOver(text_, 0, " \t\n\x1a,"));
      const std::string_view ahead = text_.peek(1);
      if (ahead.empty()) return std::nullopt;
      if (layout_ == Layout::Array && ahead.front() == (arrayOpen_ ? ']' : '[')) {
        arrayOpen_ = !arrayOpen_;
        text_.consume(1);
      } else if (isComment(text_.peek(3))) {
        text_.consume(text_.peekLine().value_or("").size());
      } else if (layout_ == Layout::Lines) {
        return text_.peekLine().value_or("").find_last_not_of(", \t") + 1;
      } else {
        return std::max<std::size_t>(1, elementLength(text_, arrayOpen_));
      }
    }
  }

  /// Nested fields become columns named like "image.url".
  void collect(const nlohmann::json& value, const std::string& name, int depth, Row& row) {
    if (value.is_structured() && depth < kDeepestField) {
      for (const auto& field : value.items()) {
        collect(field.value(), name.empty() ? field.key() : name + '.' + field.key(), depth + 1,
                row);
      }
    }
    if (!value.is_string()) return;
    const auto column = static_cast<std::size_t>(std::ranges::find(names_, name) - names_.begin());
    if (column == kMostColumns) return;
    if (column == names_.size()) names_.push_back(name);
    row.cells.resize(std::max(row.cells.size(), column + 1));
    row.cells[column] = trimmed(value.get_ref<const std::string&>());
  }

  TextStream& text_;
  Layout layout_;
  bool arrayOpen_ = false;
  std::vector<std::string> names_;
};

}  // namespace

std::unique_ptr<RowReader> openJson(TextStream& text) {
  const auto byteAt = [&](std::size_t at) {
    return at < text.peek(at + 1).size() ? text.peek(at + 1)[at] : '\0';
  };
  std::size_t start = skipOver(text, 0, " \t\n");
  while (isComment(text.peek(start + 3).substr(start)))
    start = skipOver(text, start + text.peekLine(start).value_or("").size(), " \t\n");
  const char opener = byteAt(start);
  if (opener != '[' && opener != '{') return nullptr;
  // "[Holiday]" is a title.
  const char inside = byteAt(skipOver(text, start + 1, " \t\n"));
  if (std::string_view("\"{[]}n").find(inside) == std::string_view::npos && inside != '\0')
    return nullptr;
  if (opener == '[') return std::make_unique<JsonReader>(text, JsonReader::Layout::Array);
  const bool spread = trimmed(text.peekLine(start).value_or("")) == "{";
  return std::make_unique<JsonReader>(
      text, spread ? JsonReader::Layout::SpreadObjects : JsonReader::Layout::Lines);
}

}  // namespace triptych::list
