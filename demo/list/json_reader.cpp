#include "demo/list/json_reader.h"

#include <algorithm>
#include <utility>

#include "demo/list/json_document.h"
#include "demo/list/json_members.h"
#include "demo/list/json_rows.h"
#include "demo/list/json_text.h"
#include "demo/list/list_text.h"

namespace triptych::list {
namespace {

constexpr std::size_t kLongestCaption = 1000;

class JsonReader : public RowReader {
 public:
  enum class Layout { Array, Lines, SpreadObjects };

  JsonReader(TextStream& text, Layout layout, const std::vector<std::string>& askedColumns)
      : text_(text), layout_(layout), rows_(askedColumns) {}

  std::optional<Row> next() override {
    const std::optional<std::size_t> length = moveToElement();
    if (!length)
      return std::exchange(arrayOpen_, false)
                 ? std::optional(Row{text_.line(), {}, "the JSON array is cut short"})
                 : std::nullopt;
    Row row = rows_.rowOf(text_.peek(*length).substr(0, *length), text_.line());
    text_.consume(*length);
    return row;
  }

  const std::vector<std::string>& columnNames() const override { return rows_.names(); }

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
        const std::size_t length = text_.peekLine().value_or("").find_last_not_of(", \t") + 1;
        endOfValue(text_, 0, "", SIZE_MAX, length - 1);  // Only for its limit on nesting.
        return length;
      } else {
        return std::max<std::size_t>(1, endOfValue(text_, 0, arrayOpen_ ? ",]" : "").value_or(0));
      }
    }
  }

  TextStream& text_;
  Layout layout_;
  bool arrayOpen_ = false;
  JsonRows rows_;
};

}  // namespace

std::unique_ptr<RowReader> openJson(TextStream& text, const ListOptions& options) {
  std::size_t start = skipOver(text, 0, " \t\n");
  while (isComment(text.peek(start + 3).substr(start)))
    start = skipOver(text, start + text.peekLine(start).value_or("").size(), " \t\n");
  const char opener = byteAt(text, start);
  if (opener != '[' && opener != '{') return nullptr;
  // "[Holiday]" is a title.
  const char inside = byteAt(text, skipOver(text, start + 1, " \t\n"));
  if (std::string_view("\"{[]}n").find(inside) == std::string_view::npos && inside != '\0')
    return nullptr;
  // A table's first caption can begin in the same way.
  const std::optional<std::size_t> end =
      endOfValue(text, start, "\t,;", kLongestCaption, kLongestSample);
  if (end && contains("\t,;", std::string(1, byteAt(text, *end))) &&
      !contains(std::string_view("{[\n\0", 4),
                std::string(1, byteAt(text, skipOver(text, *end + 1, " \t"))))) {
    return nullptr;
  }
  if (opener == '[')
    return std::make_unique<JsonReader>(text, JsonReader::Layout::Array, options.columns);
  if (auto members = openJsonMembers(text, start, options)) return members;
  if (auto document = openJsonDocument(text, start, options.columns)) return document;
  const std::string_view firstLine = trimmed(text.peekLine(start).value_or(""));
  const bool spread = firstLine.ends_with('{') || firstLine.ends_with('[') ||
                      (firstLine.ends_with(',') && !firstLine.ends_with("},"));
  return std::make_unique<JsonReader>(
      text, spread ? JsonReader::Layout::SpreadObjects : JsonReader::Layout::Lines,
      options.columns);
}

}  // namespace triptych::list
