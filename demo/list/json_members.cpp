#include "demo/list/json_members.h"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <utility>

#include "demo/list/json_rows.h"
#include "demo/list/json_text.h"
#include "demo/list/list_text.h"
#include "demo/list/url_finder.h"

namespace triptych::list {
namespace {

constexpr std::string_view kBetween = " \t\n\x1a,";
constexpr std::size_t kSampleMembers = 100;

/// Of an object, or with no key of an array. Offsets are into the text that is not yet consumed.
struct Member {
  std::string key;  ///< As JSON spells it, in quotes.
  std::size_t value = 0;
  char opener = '\0';

  bool isScalar() const { return opener != '{' && opener != '['; }
  std::string name() const { return key.size() < 2 ? "" : key.substr(1, key.size() - 2); }
};

std::string textBetween(TextStream& text, std::size_t start, std::size_t end) {
  return std::string(trimmed(text.peek(end).substr(0, end).substr(start)));
}

/// Nothing at the end of its container.
std::optional<Member> memberAt(TextStream& text, std::size_t at, char container) {
  at = skipOver(text, at, kBetween);
  const char first = byteAt(text, at);
  if (container == '{' ? first != '"' : first == ']' || first == '\0') return std::nullopt;
  if (container == '[') return Member{"", at, first};
  const std::size_t colon = endOfValue(text, at, ":,}").value_or(at);
  const std::size_t value = skipOver(text, colon, " \t\n:");
  return Member{textBetween(text, at, colon), value, byteAt(text, value)};
}

std::size_t endOf(TextStream& text, const Member& member) {
  const std::size_t end = endOfValue(text, member.value, ",]}").value_or(0);
  return member.key.empty() ? std::max(member.value + 1, end) : end;
}

/// Whether only closing braces follow, and perhaps the end of a Markdown fence.
bool isAlone(TextStream& text, std::size_t closer) {
  return byteAt(text, skipOver(text, closer, " \t\n\x1a,}`")) == '\0';
}

/// What the first members of a container are like.
struct Survey {
  Survey(TextStream& text, const Member& container) {
    for (std::size_t at = container.value + 1;
         members.size() < kSampleMembers && at < container.value + kLongestSample;) {
      const std::optional<Member> member = memberAt(text, at, container.opener);
      isWhole = !member;
      if (isWhole) return;
      const std::optional<std::size_t> end = endOfValue(text, member->value, ",]}", kLongestSample);
      hasListedUrls |= !end;
      if (!end) return;
      at = std::max(at + 1, *end);
      const auto value =
          nlohmann::json::parse(textBetween(text, member->value, *end), nullptr, false);
      if (holdsUrl(value, false)) ++(member->isScalar() ? urls : recordsWithUrls);
      if (!value.is_null()) members.push_back(*member);
    }
  }

  bool holdsUrl(const nlohmann::json& value, bool isInArray) {
    bool found = value.is_string() && !findUrls(value.get_ref<const std::string&>()).empty();
    hasListedUrls |= found && isInArray;
    if (!value.is_structured()) return found;
    for (const nlohmann::json& inner : value)
      found |= holdsUrl(inner, isInArray || value.is_array());
    return found;
  }

  /// A few fields, of which one is called "url" or the like or is asked for, are a single row.
  bool isOneRow(const ListOptions& options) const {
    constexpr std::size_t kMostFields = 20;
    return members.size() < kMostFields && std::ranges::any_of(
                                               members,
                                               [&](const Member& member) {
                                                 return options.columns.empty()
                                                            ? meansUrls(member.name())
                                                            : isAsked(member, options);
                                               });
  }

  static bool isAsked(const Member& member, const ListOptions& options) {
    return std::ranges::any_of(options.columns, [&](const std::string& asked) {
      return lowerCase(asked + '.').starts_with(lowerCase(member.name() + '.'));
    });
  }

  bool isMap() const {
    const std::size_t alike = std::max(urls, recordsWithUrls);
    return !hasListedUrls && alike >= 2 && 2 * alike > members.size();
  }

  std::vector<Member> members;  // But for nulls.
  std::size_t urls = 0, recordsWithUrls = 0;
  bool isWhole = false;
  bool hasListedUrls = false;  // In an array, which is for another reader.
};

class MapReader : public RowReader {
 public:
  MapReader(TextStream& text, const ListOptions& options, bool isNested)
      : text_(text), rows_(options.columns), isNested_(isNested) {}

  std::optional<Row> next() override {
    if (hasEnded_) return std::nullopt;
    text_.consume(skipOver(text_, 0, kBetween));
    const std::optional<Member> member = memberAt(text_, 0, '{');
    hasEnded_ = !member;
    if (!member) {
      if (byteAt(text_, 0) == '}' && (isNested_ || isAlone(text_, 0))) return std::nullopt;
      throw ListError("line " + std::to_string(text_.line()) +
                      " is not valid JSON, or it is cut short");
    }
    const std::size_t end = endOf(text_, *member);
    const std::string value = textBetween(text_, member->value, end);
    const bool hasFields =
        member->opener == '{' && trimmed(std::string_view(value).substr(1)).starts_with('"');
    Row row = rows_.rowOf(hasFields ? "{\"key\":" + member->key + ',' + value.substr(1)
                                    : "{\"name\":" + member->key + ",\"url\":" + value + '}',
                          text_.line());
    text_.consume(end);
    return row;
  }

  const std::vector<std::string>& columnNames() const override { return rows_.names(); }

 private:
  TextStream& text_;
  JsonRows rows_;
  bool isNested_, hasEnded_ = false;
};

/// The text stays in memory, since a row has a part in every column.
class ColumnsReader : public RowReader {
 public:
  struct Column {
    Member member;
    std::size_t next = 0;
  };

  ColumnsReader(TextStream& text, const ListOptions& options, std::vector<Column> columns)
      : text_(text), rows_(options.columns), columns_(std::move(columns)), line_(text.line()) {}

  std::optional<Row> next() override {
    std::string json;
    std::optional<std::string> key;
    for (Column& column : columns_) {
      const std::optional<Member> cell = memberAt(text_, column.next, column.member.opener);
      if (&column == &columns_.front() && cell) {
        line_ += std::ranges::count(text_.peek(0).substr(counted_, cell->value - counted_), '\n');
        counted_ = cell->value;
        key = cell->key;
      }
      if ((cell ? std::optional(cell->key) : std::nullopt) != key)
        throw ListError(
            "the columns of this JSON do not have the same rows; save it as CSV or JSON Lines");
      if (!cell) continue;
      column.next = endOf(text_, *cell);
      const std::string value = textBetween(text_, cell->value, column.next);
      // Python writes an empty cell so.
      json +=
          (json.empty() ? '{' : ',') + column.member.key + ':' + (value == "NaN" ? "null" : value);
    }
    if (!key) return std::nullopt;
    if (!key->empty()) json.replace(0, 1, "{\"key\":" + *key + ',');
    return rows_.rowOf(json + '}', line_);
  }

  const std::vector<std::string>& columnNames() const override { return rows_.names(); }

 private:
  TextStream& text_;
  JsonRows rows_;
  std::vector<Column> columns_;
  std::size_t line_, counted_ = 0;
};

bool isRowNumber(const std::string& key) {
  return !key.empty() && key.find_first_not_of("0123456789") == std::string::npos;
}

/// Finds out whether an object's members are columns: arrays of one length, or objects with the
/// same keys.
class ColumnFinder {
 public:
  ColumnFinder(TextStream& text, const ListOptions& options) : text_(text), options_(options) {}

  std::unique_ptr<RowReader> open(std::size_t start) {
    at_ = start + 1;
    while (const std::optional<Member> member = memberAt(text_, at_, '{')) {
      if (!beginsAsColumn(*member) || !passOverCells(*member)) return nullptr;
      columns_.push_back({*member, member->value + 1});
    }
    if (urlColumns_ == 0 || (columns_.size() < 2 && !isRowNumber(firstKey_)) ||
        !isAlone(text_, at_))
      return nullptr;
    // Several arrays of URLs are as likely albums, which are all wanted.
    if (columns_.front().member.opener == '[' && urlColumns_ > 1 && options_.nameColumn.empty() &&
        options_.columns.empty())
      return nullptr;
    return std::make_unique<ColumnsReader>(text_, options_, std::move(columns_));
  }

 private:
  bool beginsAsColumn(const Member& member) {
    constexpr std::size_t kMostColumns = 1000;
    if (member.isScalar() || columns_.size() == kMostColumns) return false;
    const std::optional<Member> first = memberAt(text_, member.value + 1, member.opener);
    if (!first || first->opener == '{') return false;
    if (columns_.empty()) firstKey_ = first->name();
    if (first->name() != firstKey_ ||
        (columns_.empty() && !first->isScalar() && !isRowNumber(firstKey_)))
      return false;
    const Survey cells(text_, member);
    if (cells.hasListedUrls && columns_.empty()) return false;
    if (cells.urls + cells.recordsWithUrls == 0) return true;
    const bool followsOtherColumns = urlColumns_++ < columns_.size();
    if (member.opener == '[' || isRowNumber(firstKey_) || meansUrls(member.name())) return true;
    // Otherwise it may be a record, whose keys are its fields.
    return followsOtherColumns && cells.isMap() && !cells.isOneRow({});
  }

  bool passOverCells(const Member& member) {
    std::size_t count = 0;
    for (at_ = member.value + 1;
         const std::optional<Member> cell = memberAt(text_, at_, member.opener); ++count) {
      at_ = endOf(text_, *cell);
      // Arrays can be streamed one after another instead, without their rows.
      if (member.opener == '[' && options_.nameColumn.empty() && at_ > kLongestSample) return false;
      if (at_ > kLongestRow)
        throw ListError("a table that is saved by column may have " +
                        std::to_string(kLongestRow >> 20) + " MiB; save it as CSV or JSON Lines");
    }
    at_ = skipOver(text_, at_, kBetween) + 1;
    return std::exchange(rowCount_, count) == count || columns_.empty();
  }

  TextStream& text_;
  const ListOptions& options_;
  std::vector<ColumnsReader::Column> columns_;
  std::string firstKey_;
  std::size_t at_ = 0, rowCount_ = 0, urlColumns_ = 0;
};

}  // namespace

std::unique_ptr<RowReader> openJsonMembers(TextStream& text, std::size_t start,
                                           const ListOptions& options) {
  if (auto columns = ColumnFinder(text, options).open(start)) return columns;
  Member map{"", start, '{'};
  const Survey outer(text, map);
  if (outer.hasListedUrls) return nullptr;
  // It may be wrapped, as in {"ok": true, "emoji": {…}}.
  const bool isNested = outer.urls == 0 && outer.recordsWithUrls == 1;
  if (isNested) {
    const auto found = std::ranges::find_if(outer.members, [&](const Member& member) {
      if (member.opener != '{' || Survey::isAsked(member, options)) return false;
      const Survey inner(text, member);
      return inner.isMap() && !inner.isOneRow(options);
    });
    if (found == outer.members.end()) return nullptr;
    map = *found;
  } else if (!outer.isMap() || outer.isOneRow(options)) {
    return nullptr;
  }
  // Or it is the first row of JSON Lines.
  if (outer.isWhole && !isAlone(text, endOfValue(text, start, ",").value_or(start))) return nullptr;
  text.consume(map.value + 1);
  return std::make_unique<MapReader>(text, options, isNested);
}

}  // namespace triptych::list
