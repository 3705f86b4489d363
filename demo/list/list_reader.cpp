#include "demo/list/list_reader.h"

#include <algorithm>

#include "demo/list/column_choice.h"
#include "demo/list/json_reader.h"
#include "demo/list/list_text.h"
#include "demo/list/table_reader.h"

namespace triptych::list {
namespace {

constexpr std::size_t kSampleRows = 100;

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
  rows_ = openJson(text_);
  if (!rows_) {
    const std::string name = lowerCase(options.fileName);
    rows_ = openTable(text_, name.ends_with(".csv") || name.ends_with(".tsv"));
    headerWidth_ = rows_->columnNames().size();
  }
  while (!rows_->isPlain() && readAhead_.size() < kSampleRows) {
    std::optional<Row> row = rows_->next();
    if (!row) break;
    readAhead_.push_back(std::move(*row));
  }
  column_ = chooseColumn(rows_->columnNames(), readAhead_, options.column);
}

std::optional<Row> ListReader::nextRow() {
  if (readAhead_.empty()) return rows_->next();
  Row row = std::move(readAhead_.front());
  readAhead_.pop_front();
  return row;
}

ListItem ListReader::itemOf(Row row) const {
  ListItem item{row.line, column_ < row.cells.size() ? row.cells[column_] : "",
                std::move(row.problem)};
  if (!item.problem.empty()) return item;
  const auto isFilled = [](const std::string& cell) { return !cell.empty(); };
  // In JSON, a bare string among objects.
  if (item.url.empty() && headerWidth_ == 0 && std::ranges::count_if(row.cells, isFilled) == 1) {
    const auto only =
        static_cast<std::size_t>(std::ranges::find_if(row.cells, isFilled) - row.cells.begin());
    const std::vector<std::string>& names = rows_->columnNames();
    if (only < names.size() && names[only].empty()) item.url = row.cells[only];
  }
  const bool overflows =
      headerWidth_ > 0 && row.cells.size() > headerWidth_ && isFilled(row.cells.back());
  if (item.url.empty()) {
    item.problem = "this row has no URL";
  } else if (item.url.find(kReplacementCharacter) != std::string::npos) {
    item.problem = "the URL has bytes that are not text in the list's encoding";
  } else if (overflows && !namesAnImageFile(item.url)) {
    item.problem = "this row has more cells than the header; quote a URL that holds the delimiter";
  }
  return item;
}

std::optional<ListItem> ListReader::next() {
  while (std::optional<Row> row = nextRow()) {
    const bool empty = row->problem.empty() && std::ranges::all_of(row->cells, &std::string::empty);
    if (!empty) return itemOf(std::move(*row));
  }
  return std::nullopt;
}

}  // namespace triptych::list
