#include "demo/list/table_reader.h"

#include <algorithm>
#include <map>

#include "demo/list/delimited.h"
#include "demo/list/list_text.h"

namespace triptych::list {
namespace {

constexpr std::size_t kSampleRecords = 100;

bool holdsUrl(const Record& record) { return std::ranges::any_of(record.row.cells, looksLikeUrl); }

std::ptrdiff_t filledCells(const Record& record) {
  return std::ranges::count_if(record.row.cells,
                               [](const std::string& cell) { return !cell.empty(); });
}

/// The first rows as one delimiter would have them.
struct Reading {
  Reading(TextStream& text, char chosen) : delimiter(chosen) {
    for (std::size_t offset = 0; records.size() < kSampleRecords;) {
      std::optional<Record> record = peekRecord(text, offset, delimiter);
      if (!record) break;
      offset = record->end;
      records.push_back(std::move(*record));
    }
    leadingRows =
        static_cast<std::size_t>(std::ranges::find_if(records, holdsUrl) - records.begin());
    std::map<std::size_t, std::size_t> rowsOfWidth;
    for (const Record& record : records) {
      if (!holdsUrl(record) && leadingRows < records.size()) continue;
      ++dataRows;
      const std::size_t rows = ++rowsOfWidth[record.row.cells.size()];
      if (rows > regularRows)
        std::tie(regularRows, width) = std::pair(rows, record.row.cells.size());
    }
  }

  /// The last row above the data that names a column for URLs, or else the last that fills several.
  std::optional<std::size_t> header() const {
    std::optional<std::size_t> named, wide;
    const bool hasUrls = leadingRows < records.size();
    for (std::size_t at = 0; at < std::min(records.size(), hasUrls ? leadingRows : 1); ++at) {
      const std::vector<std::string>& cells = records[at].row.cells;
      if (width > 1 ? filledCells(records[at]) < 2 && cells.size() != width : cells.size() != 1)
        continue;
      if (std::ranges::any_of(cells, width > 1 ? suggestsUrls : meansUrls)) named = at;
      if (!wide && cells.size() >= width && filledCells(records[at]) > 1) wide = at;
    }
    return named ? named : wide;
  }

  // Commas and semicolons are also common inside URLs, so finding them is not enough.
  bool isTable(bool namedAsTable) const {
    const std::optional<std::size_t> names = header();
    if (width < 2) return false;
    if (names && records[*names].row.cells.size() >= width) return true;
    const bool underOneName = leadingRows > 0 && filledCells(records[leadingRows - 1]) == 1 &&
                              meansUrls(records[leadingRows - 1].row.cells[0]);
    const auto telling = std::ranges::count_if(records, [&](const Record& record) {
      const std::vector<std::string>& cells = record.row.cells;
      if (!holdsUrl(record) || cells.size() < 2 || cells[0].starts_with("data:")) return false;
      if (delimiter == '\t' || !looksLikeUrl(cells[0]) || cells[1].empty()) return true;
      if (underOneName) return false;
      const bool parameterFollows =
          cells[1].find('=') != std::string::npos && !looksLikeUrl(cells[1]);
      if (namesAnImageFile(cells[0]))
        return !parameterFollows && (namedAsTable || cells[0].find('?') == std::string::npos);
      return namedAsTable && regularRows == dataRows && !namesAnImageFile(cells.back());
    });
    return 2 * static_cast<std::size_t>(telling) > dataRows;
  }

  std::size_t evidence() const {
    return 2 * regularRows + (leadingRows < records.size() ? 1000 : 0) + (header() ? 3 : 0);
  }

  char delimiter;
  std::vector<Record> records;
  std::size_t leadingRows = 0;  // Before the first with a URL.
  std::size_t dataRows = 0;
  std::size_t regularRows = 0;  // Of the commonest width.
  std::size_t width = 0;
};

class TableReader : public RowReader {
 public:
  TableReader(TextStream& text, bool namedAsTable) : text_(text) {
    const std::optional<Record> first = peekRecord(text, 0, kWholeLines);
    if (!first) return;
    // Decided at once, so that URLs which arrive slowly through a pipe are not kept waiting.
    const std::string& line = first->row.cells.front();
    if (looksLikeUrl(line) && line.find_first_of(",;\t") == std::string::npos) return;

    if (line.size() == 5 && lowerCase(line).starts_with("sep=")) {  // Excel's declaration.
      text.consume(first->end);
      adopt(Reading(text, line.back()), true);
      return;
    }
    Reading best(text, kWholeLines);
    for (const char delimiter : {'\t', ';', ','}) {
      Reading reading(text, delimiter);
      if (reading.isTable(namedAsTable) &&
          (best.delimiter == kWholeLines || reading.evidence() > best.evidence()))
        best = std::move(reading);
    }
    adopt(best, namedAsTable);
  }

  std::optional<Row> next() override {
    std::optional<Record> record = peekRecord(text_, 0, delimiter_);
    if (!record) return std::nullopt;
    record->row.line += text_.line();
    text_.consume(record->end);
    // Exports that were joined together repeat their header.
    if (!names_.empty() && record->row.cells == names_) record->row.cells.clear();
    return std::move(record->row);
  }

  const std::vector<std::string>& columnNames() const override { return names_; }
  bool isPlain() const override { return delimiter_ == kWholeLines; }

 private:
  void adopt(const Reading& reading, bool namedAsTable) {
    delimiter_ = reading.delimiter;
    std::optional<std::size_t> header = reading.header();
    const bool urlsFollow = reading.leadingRows > 0 && reading.leadingRows < reading.records.size();
    if (!header && isPlain() && namedAsTable && urlsFollow) header = reading.leadingRows - 1;
    if (header) {
      names_ = reading.records[*header].row.cells;
      text_.consume(reading.records[*header].end);
      return;
    }
    // A title fills one cell. In a plain list it cannot be told from a bad row, so it is reported.
    std::size_t titleRows = 0;
    while (!isPlain() && urlsFollow && titleRows < reading.leadingRows &&
           filledCells(reading.records[titleRows]) == 1)
      ++titleRows;
    if (titleRows > 0) text_.consume(reading.records[titleRows - 1].end);
  }

  TextStream& text_;
  char delimiter_ = kWholeLines;
  std::vector<std::string> names_;
};

}  // namespace

std::unique_ptr<RowReader> openTable(TextStream& text, bool namedAsTable) {
  return std::make_unique<TableReader>(text, namedAsTable);
}

}  // namespace triptych::list
