#include "demo/list/list_reader.h"

#include <algorithm>

#include "demo/list/column_choice.h"
#include "demo/list/json_reader.h"
#include "demo/list/list_text.h"
#include "demo/list/table_reader.h"
#include "demo/list/url_finder.h"

namespace triptych::list {
namespace {

constexpr std::size_t kSampleRows = 100;

bool isNamedAsTable(const std::string& fileName) {
  std::string name = lowerCase(fileName);
  if (name.ends_with(".gz") || name.ends_with(".zst")) name.erase(name.rfind('.'));
  return name.ends_with(".csv") || name.ends_with(".tsv");
}

void refuseMarkup(TextStream& text) {
  const std::string start = lowerCase(trimmed(text.peek(1).substr(0, 64)));
  for (const std::string_view opening : {"<!doctype", "<html", "<?xml"}) {
    if (start.starts_with(opening))
      throw ListError("this is HTML or XML, not a list; save it as CSV or plain text");
  }
}

}  // namespace

ListReader::ListReader(ByteSource source, const ListOptions& options) : text_(std::move(source)) {
  refuseMarkup(text_);
  rows_ = openJson(text_, options.column);
  isTable_ = !rows_;
  if (isTable_) rows_ = openTable(text_, isNamedAsTable(options.fileName), !options.column.empty());
  readSample();
  column_ = options.column.empty() ? chooseColumn(columnNames(), readAhead_)
                                   : findColumn(options.column, "--column");
  hasLabels_ = rows_->isPlain() && showsLabels(readAhead_);
  isDelimiterGuessed_ = isTable_ && !rows_->isPlain() && rows_->delimiter() != '\t' &&
                        rows_->columnNames().empty() && !isNamedAsTable(options.fileName);
}

// It reads on for as long as the images may only be starting late.
void ListReader::readSample() {
  bool hasImage = false;
  for (std::size_t bytes = 0; bytes < 4 * kLongestSample;) {
    if (readAhead_.size() >= kSampleRows &&
        (hasImage || rows_->isPlain() ||
         std::ranges::none_of(rows_->columnNames(), suggestsImages)))
      break;
    std::optional<Row> row = rows_->next();
    if (!row) break;
    sampleWidth_ = std::max(sampleWidth_, row->cells.size());
    bytes += sizeof(Row);
    for (const std::string& cell : row->cells) {
      bytes += sizeof(std::string) + cell.size();
      hasImage = hasImage || std::ranges::any_of(findUrls(cell), namesAnImageFile);
    }
    // URLs that arrive slowly through a pipe are not kept waiting.
    const bool isBareUrl =
        rows_->isPlain() && row->cells.size() == 1 && !mayHaveLabel(row->cells.front());
    readAhead_.push_back(std::move(*row));
    if (isBareUrl && readAhead_.size() == 1) break;
  }
}

std::vector<std::string> ListReader::columnNames() const {
  std::vector<std::string> names = rows_->columnNames();
  names.resize(std::max(names.size(), sampleWidth_));
  return names;
}

std::size_t ListReader::findColumn(const std::string& asked, const std::string& option) const {
  return list::findColumn(columnNames(), asked, option);
}

std::string ListReader::chosenColumn() const {
  const std::vector<std::string> names = columnNames();
  return names.size() < 2         ? ""
         : names[column_].empty() ? std::to_string(column_ + 1)
                                  : '"' + names[column_] + '"';
}

std::optional<Row> ListReader::nextRow() {
  if (readAhead_.empty()) return rows_->next();
  Row row = std::move(readAhead_.front());
  readAhead_.pop_front();
  return row;
}

// Unquoted delimiters have split a cell, either the URL's own or one before it.
CellUrls ListReader::urlsOfOverfullRow(Row& row) const {
  const std::size_t last =
      std::min(column_ + row.cells.size() - rows_->width(), row.cells.size() - 1);
  CellUrls all{{}, rows_->delimiter() != '\t'};
  for (std::size_t at = column_; at <= last; ++at) {
    auto [found, isCut] = urlsOfCell(row.cells[at], hasLabels_);
    all.isCut |= isCut;
    const bool mayGoOn = !found.empty() && at < last && rows_->delimiter() != '\t' &&
                         !namesAnImageFile(found.back()) && row.cells[at].ends_with(found.back()) &&
                         !looksLikeUrl(row.cells[at + 1]) && !contains(row.cells[at + 1], " ");
    if (mayGoOn && !rows_->columnNames().empty())
      row.problem = "this row has more cells than the header; quote a URL that holds the delimiter";
    std::ranges::move(found, std::back_inserter(all.urls));
  }
  return all;
}

CellUrls ListReader::urlsOf(Row& row) const {
  const std::vector<std::string>& names = rows_->columnNames();
  while (isTable_ && row.cells.size() > rows_->width() && row.cells.back().empty() &&
         row.cells.size() > column_ + 1 && !findUrls(row.cells[column_]).empty()) {
    row.cells.pop_back();
  }
  const std::string_view cell =
      column_ < row.cells.size() ? std::string_view(row.cells[column_]) : "";
  CellUrls found = isTable_ && row.cells.size() > rows_->width() ? urlsOfOverfullRow(row)
                                                                 : urlsOfCell(cell, hasLabels_);
  found.isCut |=
      isDelimiterGuessed_ && column_ + 1 < row.cells.size() && !row.cells[column_ + 1].empty();
  if (!found.urls.empty()) return found;
  found.isCut = false;

  // With no header, a line may be laid out in any way. In JSON, a string may stand among objects.
  const bool isLoose =
      isTable_ && names.empty() && (row.cells.size() != rows_->width() || !cell.empty());
  for (std::size_t at = 0; at < row.cells.size(); ++at) {
    const bool isBareString = !isTable_ && at < names.size() && names[at].empty();
    if (!isLoose && !isBareString) continue;
    auto [urls, isCut] = urlsOfCell(row.cells[at], hasLabels_);
    for (std::string& url : urls) {
      if (!isBareString && row.cells.size() >= rows_->width() && !namesAnImageFile(url)) continue;
      found.urls.push_back(std::move(url));
      found.isCut |= isCut;
    }
  }
  if (found.urls.empty() && isFailedUrl(cell)) found.urls.emplace_back(cell);
  return found;
}

void ListReader::addItemsOf(Row row) {
  ++rowCount_;
  auto [urls, isCut] = row.problem.empty() ? urlsOf(row) : CellUrls();
  if (urls.empty()) urls.emplace_back();
  const auto cells = std::make_shared<const std::vector<std::string>>(std::move(row.cells));
  for (std::string& url : urls) {
    ListItem& item = items_.emplace_back(
        ListItem{row.line, std::move(url), row.problem, "", cells, isCut && row.problem.empty()});
    if (contains(item.url, kReplacementCharacter))
      item.problem =
          "the URL has bytes that are not text in the list's encoding; save the list as UTF-8";
    const bool isGuessed = text_.isLegacyEncoding() &&
                           std::ranges::any_of(item.url, [](char c) { return (c & 0x80) != 0; });
    item.hint = isGuessed ? "the list is not UTF-8, and its code page was taken to be "
                            "Windows-1252; save it as UTF-8"
                          : suspicionAbout(item.url);
  }
}

std::optional<ListItem> ListReader::next() {
  while (items_.empty()) {
    std::optional<Row> row = nextRow();
    if (!row) return std::nullopt;
    if (!row->cells.empty() || !row->problem.empty()) addItemsOf(std::move(*row));
  }
  ListItem item = std::move(items_.front());
  items_.pop_front();
  return item;
}

}  // namespace triptych::list
