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

ListReader::ListReader(ByteSource source, const ListOptions& options)
    : text_(std::move(source), options.encoding), awaitedColumns_(options.columns) {
  refuseMarkup(text_);
  rows_ = openJson(text_, options);
  isTable_ = !rows_;
  if (isTable_)
    rows_ = openTable(text_, isNamedAsTable(options.fileName), !options.columns.empty());
  readSample();
  if (options.columns.empty()) columns_ = {chooseColumn(columnNames(), readAhead_)};
  findAwaitedColumns();
  // Only in JSON can a column turn up later.
  if (!awaitedColumns_.empty() && (isTable_ || columns_.empty()))
    findColumn(columnNames(), awaitedColumns_.front(), "--column");
  if (!options.nameColumn.empty())
    nameColumn_ = findColumn(columnNames(), options.nameColumn, "--name-column");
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

void ListReader::findAwaitedColumns() {
  std::erase_if(awaitedColumns_, [this](const std::string& asked) {
    const std::optional<std::size_t> column = lookUpColumn(columnNames(), asked, "--column");
    if (column) columns_.push_back(*column);
    return column.has_value();
  });
}

std::optional<std::string_view> ListReader::nameOf(const ListItem& item) const {
  if (!nameColumn_ || *nameColumn_ >= item.cells->size()) return std::nullopt;
  return (*item.cells)[*nameColumn_];
}

std::string ListReader::usedColumns() const {
  const std::vector<std::string> names = columnNames();
  return names.size() < 2 ? "" : describeColumns(columns_, names);
}

std::string ListReader::unusedColumns(UnusedColumns::Content least) const {
  return describeColumns(unused_.with(least), columnNames());
}

std::optional<Row> ListReader::nextRow() {
  if (readAhead_.empty()) return rows_->next();
  Row row = std::move(readAhead_.front());
  readAhead_.pop_front();
  return row;
}

// Unquoted delimiters have split a cell, either the URL's own or one before it.
CellUrls ListReader::urlsOfOverfullRow(Row& row, std::size_t column) const {
  const std::size_t last =
      std::min(column + row.cells.size() - rows_->width(), row.cells.size() - 1);
  CellUrls all{{}, rows_->delimiter() != '\t'};
  for (std::size_t at = column; at <= last; ++at) {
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

CellUrls ListReader::urlsOf(Row& row, std::size_t column) const {
  const std::vector<std::string>& names = rows_->columnNames();
  while (isTable_ && row.cells.size() > rows_->width() && row.cells.back().empty() &&
         row.cells.size() > column + 1 && !findUrls(row.cells[column]).empty()) {
    row.cells.pop_back();
  }
  const std::string_view cell =
      column < row.cells.size() ? std::string_view(row.cells[column]) : "";
  CellUrls found = isTable_ && row.cells.size() > rows_->width() ? urlsOfOverfullRow(row, column)
                                                                 : urlsOfCell(cell, hasLabels_);
  found.isCut |=
      isDelimiterGuessed_ && column + 1 < row.cells.size() && !row.cells[column + 1].empty();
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

CellUrls ListReader::urlsOf(Row& row) const {
  CellUrls all;
  for (const std::size_t column : columns_) {
    auto [urls, isCut] = urlsOf(row, column);
    std::erase_if(urls,
                  [&](const std::string& url) { return std::ranges::count(all.urls, url) > 0; });
    std::ranges::move(urls, std::back_inserter(all.urls));
    all.isCut |= isCut;
  }
  return all;
}

void ListReader::noteEncoding(ListItem& item) const {
  const auto isGuessed = [this](std::string_view text) {
    return contains(text, kReplacementCharacter) ||
           (text_.isCodePageGuessed() &&
            std::ranges::any_of(text, [](char c) { return (c & 0x80) != 0; }));
  };
  if (contains(item.url, kReplacementCharacter)) {
    item.problem =
        "the URL has bytes that are not text in the list's encoding; give --encoding, or save the "
        "list as UTF-8";
  } else if (isGuessed(item.url)) {
    item.guessedText = item.url;
    item.hint =
        "the list is not UTF-8, and its code page was taken to be Windows-1252; give --encoding";
  } else if (!item.url.empty() && isGuessed(nameOf(item).value_or(""))) {
    item.guessedText = nameOf(item).value_or("");
  }
}

void ListReader::addItemsOf(Row row) {
  ++rowCount_;
  findAwaitedColumns();
  auto [urls, isCut] = row.problem.empty() ? urlsOf(row) : CellUrls();
  unused_.note(row, rows_->columnNames(), columns_, urls);
  if (urls.empty()) urls.emplace_back();
  const auto cells = std::make_shared<const std::vector<std::string>>(std::move(row.cells));
  for (std::string& url : urls) {
    ListItem& item = items_.emplace_back(
        ListItem{row.line, std::move(url), row.problem, "", cells, isCut && row.problem.empty()});
    item.hint = suspicionAbout(item.url);
    noteEncoding(item);
  }
}

std::optional<ListItem> ListReader::next() {
  while (items_.empty()) {
    std::optional<Row> row = nextRow();
    if (!row && !awaitedColumns_.empty())
      findColumn(columnNames(), awaitedColumns_.front(), "--column");
    if (!row) return std::nullopt;
    if (!row->cells.empty() || !row->problem.empty()) addItemsOf(std::move(*row));
  }
  ListItem item = std::move(items_.front());
  items_.pop_front();
  return item;
}

}  // namespace triptych::list
