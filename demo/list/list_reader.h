#pragma once

#include <deque>
#include <memory>
#include <optional>

#include "demo/list/cell_urls.h"
#include "demo/list/text_stream.h"
#include "demo/list/unused_columns.h"

namespace triptych::list {

/// One of a row's URLs; or with no URL, a row that is bad or has none.
struct ListItem {
  std::size_t line = 0;
  std::string url{};
  std::string problem{};  ///< Why the row is bad, if it is.
  std::string hint{};     ///< The likely cause, should the URL fail.
  std::shared_ptr<const std::vector<std::string>> cells{};
  bool isCut = false;         ///< Where the URL ends was a guess.
  std::string guessedText{};  ///< The URL or the name, if it rests on a guess at the encoding.

  bool isSkipped() const { return url.empty() && problem.empty(); }
};

/// Streams the URLs of a list in any of the forms that docs/command.md names. Every row gives at
/// least one item. Throws `ListError` if the list cannot be read any further.
class ListReader {
 public:
  ListReader(ByteSource source, const ListOptions& options);
  ListReader(const ListReader&) = delete;
  ListReader& operator=(const ListReader&) = delete;

  std::optional<ListItem> next();

  std::size_t rowCount() const { return rowCount_; }
  /// One for each column seen so far, empty where it has none.
  std::vector<std::string> columnNames() const;
  /// The item's cell in `ListOptions::nameColumn`, if that was given and the row has one.
  std::optional<std::string_view> nameOf(const ListItem& item) const;
  /// As `describeColumns` gives them. Empty if there was no choice.
  std::string usedColumns() const;
  /// The same for those that have held URLs which were not taken.
  std::string unusedColumns(UnusedColumns::Content least) const;

 private:
  void readSample();
  std::optional<Row> nextRow();
  void addItemsOf(Row row);
  void findAwaitedColumns();
  void noteEncoding(ListItem& item) const;
  CellUrls urlsOf(Row& row) const;
  CellUrls urlsOf(Row& row, std::size_t column) const;
  CellUrls urlsOfOverfullRow(Row& row, std::size_t column) const;

  TextStream text_;
  std::unique_ptr<RowReader> rows_;
  bool isTable_ = false;
  bool hasLabels_ = false;
  bool isDelimiterGuessed_ = false;
  std::deque<Row> readAhead_;
  std::size_t sampleWidth_ = 1, rowCount_ = 0;
  Columns columns_;
  std::vector<std::string> awaitedColumns_;  // Asked for, and not seen yet.
  std::optional<std::size_t> nameColumn_;
  UnusedColumns unused_;
  std::deque<ListItem> items_;
};

}  // namespace triptych::list
