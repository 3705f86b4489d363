#include "demo/list/json_document.h"

#include <deque>
#include <nlohmann/json.hpp>

#include "demo/list/json_rows.h"
#include "demo/list/json_text.h"
#include "demo/list/list_text.h"
#include "demo/list/url_finder.h"

namespace triptych::list {
namespace {

constexpr std::string_view kBetweenValues = " \t\n\x1a,";

/// A data set also lists such things as its licences, whose links are not what is wanted.
enum class Promise { None, Links, Images };

class DocumentReader : public RowReader {
 public:
  DocumentReader(TextStream& text, std::vector<std::string> askedColumns)
      : text_(text), asked_(std::move(askedColumns)), rows_(asked_) {}

  std::optional<Row> next() override {
    while (true) {
      if (isInArray_) {
        const std::optional<std::string> element = takeElement();
        if (element && isWanted_) return rows_.rowOf(*element, elementLine_, bareName_);
      } else if (!moveToArray()) {
        break;
      }
    }
    if (!hasFoundRows_ && !secondBest_.empty()) {
      const auto [line, element] = std::move(secondBest_.front());
      secondBest_.pop_front();
      return rows_.rowOf(element, line, secondBestName_);
    }
    if (path_.empty()) return std::nullopt;
    path_.clear();
    return Row{text_.line(), {}, "the JSON is cut short"};
  }

  const std::vector<std::string>& columnNames() const override { return rows_.names(); }

 private:
  /// Nothing once the array has ended.
  std::optional<std::string> takeElement() {
    text_.consume(skipOver(text_, 0, kBetweenValues));
    isInArray_ = byteAt(text_, 0) != ']' && byteAt(text_, 0) != '\0';
    const std::size_t length =
        isInArray_ ? std::max<std::size_t>(1, endOfValue(text_, 0, ",]").value_or(0)) : 1;
    std::string element(text_.peek(length).substr(0, length));
    elementLine_ = text_.line();
    text_.consume(length);
    return isInArray_ ? std::optional(std::move(element)) : std::nullopt;
  }

  /// Steps into objects and over other values. False at the end of the text.
  bool moveToArray() {
    std::string key;
    while (true) {
      text_.consume(skipOver(text_, 0, kBetweenValues));
      const char first = byteAt(text_, 0);
      if (first == '\0') return false;
      const std::size_t length =
          contains("{}[:", {&first, 1})
              ? 1
              : std::max<std::size_t>(1, endOfValue(text_, 0, ",:}").value_or(0));
      if (first == '"')
        key = trimmed(text_.peek(length).substr(0, std::min<std::size_t>(length, 256)));
      text_.consume(length);
      if (first == '{') path_.push_back(key.size() < 2 ? "" : key.substr(1, key.size() - 2));
      if (first == '}' && !path_.empty()) path_.pop_back();
      if (path_.size() > kDeepestJson) text_.refuseNestingAt(0);
      if (first != '[') continue;
      enterArray(key.size() < 2 ? "" : key.substr(1, key.size() - 2));
      return true;
    }
  }

  void enterArray(const std::string& key) {
    constexpr std::size_t kSampleElements = 100;
    std::string name;
    for (const std::string& outer : path_) name += outer.empty() ? "" : outer + '.';
    name += key;
    bareName_ = askFor(name, true);
    isInArray_ = true;
    Promise promise = Promise::None;
    std::size_t at = skipOver(text_, 0, kBetweenValues);
    for (std::size_t count = 0;
         count < kSampleElements && at < kLongestSample && promise != Promise::Images; ++count) {
      if (byteAt(text_, at) == ']' || byteAt(text_, at) == '\0') break;
      const std::size_t end = std::max(at + 1, endOfValue(text_, at, ",]").value_or(0));
      promise = std::max(promise, promiseOf(text_.peek(end).substr(at, end - at), name));
      at = skipOver(text_, end, kBetweenValues);
    }
    const bool isShort = byteAt(text_, at) == ']';
    isWanted_ =
        promise == Promise::Images || (promise == Promise::Links && !isShort && !hasFoundRows_);
    hasFoundRows_ |= isWanted_;
    if (isWanted_ || promise == Promise::None || hasFoundRows_) return;
    std::deque<std::pair<std::size_t, std::string>> elements;
    while (std::optional<std::string> element = takeElement())
      elements.emplace_back(elementLine_, std::move(*element));
    if (elements.size() <= secondBest_.size()) return;
    secondBest_ = std::move(elements);
    secondBestName_ = bareName_;
  }

  /// The asked column that means this field or array, or else nothing.
  std::string askFor(const std::string& name, bool isArray) const {
    const auto found = std::ranges::find_if(asked_, [&](const std::string& asked) {
      return lowerCase(name) == lowerCase(asked) ||
             (isArray && lowerCase(name).ends_with('.' + lowerCase(asked)));
    });
    return found == asked_.end() ? "" : *found;
  }

  Promise promiseOf(std::string_view element, const std::string& arrayName) const {
    JsonRows trial(asked_);
    const Row row = trial.rowOf(element, 0);
    Promise promise = Promise::None;
    for (std::size_t column = 0; column < trial.names().size(); ++column) {
      const std::string& field = trial.names()[column];
      if (!asked_.empty() && askFor(field.empty() ? arrayName : field, field.empty()).empty())
        continue;
      for (const std::string& url : findUrls(row.cells[column])) {
        const bool isImage =
            namesAnImageFile(url) || suggestsImages(arrayName) || suggestsImages(field);
        promise = std::max(promise, isImage ? Promise::Images : Promise::Links);
      }
    }
    return promise;
  }

  TextStream& text_;
  const std::vector<std::string> asked_;
  JsonRows rows_;
  std::vector<std::string> path_;  // The keys of the objects that are open.
  bool isInArray_ = false, isWanted_ = false, hasFoundRows_ = false;
  std::size_t elementLine_ = 0;
  std::string bareName_, secondBestName_;  // Of the column for elements that are strings.
  std::deque<std::pair<std::size_t, std::string>> secondBest_;
};

struct UrlCounts {
  std::size_t inArrays = 0, imagesInArrays = 0, imagesOutside = 0;
};

void countUrls(const nlohmann::json& value, bool isInArray, UrlCounts& counts) {
  if (value.is_structured()) {
    for (const nlohmann::json& inner : value)
      countUrls(inner, isInArray || value.is_array(), counts);
  }
  if (!value.is_string()) return;
  for (const std::string& url : findUrls(value.get_ref<const std::string&>())) {
    counts.inArrays += isInArray ? 1 : 0;
    if (namesAnImageFile(url)) ++(isInArray ? counts.imagesInArrays : counts.imagesOutside);
  }
}

bool isOneRow(std::string_view object, const std::vector<std::string>& askedColumns) {
  const auto value = nlohmann::json::parse(object, nullptr, false);
  if (value.is_discarded()) return !contains(object, "[");
  if (!askedColumns.empty()) {
    JsonRows whole(askedColumns);
    whole.rowOf(object, 0);
    return std::ranges::any_of(askedColumns, [&](const std::string& asked) {
      const auto field = value.find(asked);
      const bool namesArray = field != value.end() && field->is_array();
      return !namesArray && std::ranges::count(whole.names(), asked) > 0;
    });
  }
  UrlCounts counts;
  countUrls(value, false, counts);
  return counts.inArrays == 0 || (counts.imagesOutside > 0 && counts.imagesInArrays <= 1);
}

}  // namespace

std::unique_ptr<RowReader> openJsonDocument(TextStream& text, std::size_t start,
                                            const std::vector<std::string>& askedColumns) {
  if (const std::optional<std::size_t> end = endOfValue(text, start, ",", kLongestSample)) {
    // In a pipe the next row may be long in coming, so an object that is a row does not wait for
    // it.
    if (isOneRow(text.peek(*end).substr(start, *end - start), askedColumns)) return nullptr;
    if (byteAt(text, skipOver(text, *end, kBetweenValues)) != '\0') return nullptr;
  }
  text.consume(start);
  return std::make_unique<DocumentReader>(text, askedColumns);
}

}  // namespace triptych::list
