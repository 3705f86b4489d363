#include "demo/list/table_reader.h"

#include <algorithm>
#include <map>

#include "demo/list/delimited.h"
#include "demo/list/list_text.h"
#include "demo/list/url_finder.h"

namespace triptych::list {
namespace {

constexpr std::size_t kSampleRecords = 100;

bool isUrlCell(const std::string& cell) { return !findUrls(cell).empty(); }

// A title may mention a link, but hardly an image's.
bool holdsUrl(const Record& record) {
  return std::ranges::any_of(record.row.cells, [&](const std::string& cell) {
    return looksLikeUrl(cell) ||
           (record.row.cells.size() > 1
                ? isUrlCell(cell)
                : startsWithHost(cell) || std::ranges::any_of(findUrls(cell), namesAnImageFile));
  });
}

/// Such as "w_300", as resizing services spell them.
bool isSizeOption(std::string_view cell) {
  return (cell.starts_with("w_") || cell.starts_with("h_")) && cell.size() > 2 &&
         cell.find_first_not_of("0123456789", 2) == std::string_view::npos;
}

std::ptrdiff_t filledCells(const Record& record) {
  return std::ranges::count_if(record.row.cells,
                               [](const std::string& cell) { return !cell.empty(); });
}

/// The first rows as one delimiter would have them.
struct Reading {
  Reading(TextStream& text, char delimiter)
      : shape(delimiter == kWholeLines ? TableShape() : TableShape(text, delimiter)) {
    for (std::size_t offset = 0; records.size() < kSampleRecords && offset < kLongestSample;) {
      std::optional<Record> record = peekRecord(text, offset, shape);
      if (!record) break;
      offset = record->end;
      if (!record->row.cells.empty()) records.push_back(std::move(*record));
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
    std::optional<std::size_t> namedAbove, named, wide;
    const bool hasUrls = leadingRows < records.size();
    const std::size_t urlColumn = shape.urlColumns.empty() ? 0 : shape.urlColumns.front();
    for (std::size_t at = 0; at < std::min(records.size(), hasUrls ? leadingRows : 1); ++at) {
      const std::vector<std::string>& cells = records[at].row.cells;
      if (width > 1 ? filledCells(records[at]) < 2 && cells.size() != width : cells.size() != 1)
        continue;
      // Otherwise it is a row of data that has no URL.
      const bool hasName =
          !hasUrls || width < 2 || (urlColumn < cells.size() && !cells[urlColumn].empty());
      if (hasName && std::ranges::any_of(cells, width > 1 ? suggestsUrls : meansUrls)) named = at;
      if (named == at && hasUrls && width > 1 && suggestsUrls(cells[urlColumn]) && !namedAbove)
        namedAbove = at;
      if (!wide && hasName && cells.size() >= width && filledCells(records[at]) > 1) wide = at;
    }
    return namedAbove && filledCells(records[*namedAbove]) > 1 ? namedAbove : named ? named : wide;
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
      if (shape.delimiter == '\t') return true;
      // Prose has commas too.
      if (std::ranges::none_of(cells, looksLikeUrl)) return namedAsTable;
      if (!looksLikeUrl(cells[0]) || cells[1].empty()) return true;
      if (underOneName) return false;
      const bool parameterFollows =
          (contains(cells[1], "=") || (!namedAsTable && isSizeOption(cells[1]))) &&
          !looksLikeUrl(cells[1]);
      if (namesAnImageFile(cells[0]))
        return !parameterFollows && (namedAsTable || cells[0].find('?') == std::string::npos);
      return namedAsTable && regularRows == dataRows && !namesAnImageFile(cells.back());
    });
    return 2 * static_cast<std::size_t>(telling) > dataRows;
  }

  bool holdsOnlyImages() const {
    return !header() && std::ranges::all_of(records, [](const Record& record) {
      return std::ranges::all_of(record.row.cells, [](const std::string& cell) {
        return cell.empty() || (looksLikeUrl(cell) && namesAnImageFile(cell));
      });
    });
  }

  std::size_t evidence() const {
    const bool hasUrls = leadingRows < records.size();
    const bool hasBareUrl =
        hasUrls && std::ranges::any_of(records[leadingRows].row.cells, looksLikeUrl);
    return 4 * regularRows + (hasUrls ? 2000 : 0) + (header() ? 6 : 0) + (hasBareUrl ? 1 : 0);
  }

  TableShape shape;
  std::vector<Record> records;
  std::size_t leadingRows = 0;  // Before the first with a URL.
  std::size_t dataRows = 0;
  std::size_t regularRows = 0;  // Of the commonest width.
  std::size_t width = 0;
};

class TableReader : public RowReader {
 public:
  TableReader(TextStream& text, bool namedAsTable, bool hasAskedColumn) : text_(text) {
    const std::optional<Record> first = peekRecord(text, 0, shape_);
    // Each line of a table may begin as a comment does.
    const bool hasLine = first && !first->row.cells.empty();
    // Decided at once, so that URLs which arrive slowly through a pipe are not kept waiting.
    const std::string line = hasLine ? first->row.cells.front() : "";
    if (looksLikeUrl(line) && line.find_first_of(",;\t") == std::string::npos) return;

    if (line.size() == 5 && lowerCase(line).starts_with("sep=")) {  // Excel's declaration.
      text.consume(first->end);
      adopt(Reading(text, line.back()), true);
      return;
    }
    Reading best(text, kWholeLines);
    for (const char delimiter : {'\t', ';', ','}) {
      Reading reading(text, delimiter);
      if (reading.isTable(namedAsTable) && (hasAskedColumn || !reading.holdsOnlyImages()) &&
          (best.shape.delimiter == kWholeLines || reading.evidence() > best.evidence()))
        best = std::move(reading);
    }
    adopt(best, namedAsTable);
  }

  std::optional<Row> next() override {
    std::optional<Record> record = peekRecord(text_, 0, shape_);
    if (!record) return std::nullopt;
    record->row.line += text_.line();
    if (record->row.cells.size() == kMostCellsInRow) {
      throw ListError("line " + std::to_string(record->row.line) + " reaches a row's limit of " +
                      std::to_string(kMostCellsInRow) + " cells");
    }
    text_.consume(record->end);
    // Exports that were joined together repeat their header.
    if (!names_.empty() && record->row.cells == names_) record->row.cells.clear();
    return std::move(record->row);
  }

  const std::vector<std::string>& columnNames() const override { return names_; }
  bool isPlain() const override { return shape_.delimiter == kWholeLines; }
  std::size_t width() const override { return shape_.width; }
  char delimiter() const override { return shape_.delimiter; }

 private:
  void adopt(const Reading& reading, bool namedAsTable) {
    shape_ = reading.shape;
    std::optional<std::size_t> header = reading.header();
    const bool urlsFollow = reading.leadingRows > 0 && reading.leadingRows < reading.records.size();
    if (!header && isPlain() && namedAsTable && urlsFollow) header = reading.leadingRows - 1;
    if (header) {
      names_ = reading.records[*header].row.cells;
      shape_.width = names_.size();
      text_.consume(reading.records[*header].end);
    }
  }

  TextStream& text_;
  TableShape shape_;
  std::vector<std::string> names_;
};

}  // namespace

std::unique_ptr<RowReader> openTable(TextStream& text, bool namedAsTable, bool hasAskedColumn) {
  return std::make_unique<TableReader>(text, namedAsTable, hasAskedColumn);
}

}  // namespace triptych::list
