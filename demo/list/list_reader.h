#pragma once

#include <deque>
#include <memory>
#include <optional>

#include "demo/list/cell_urls.h"
#include "demo/list/text_stream.h"

namespace triptych::list {

/// One of a row's URLs; or with no URL, a row that is bad or has none.
struct ListItem {
  std::size_t line = 0;
  std::string url{};
  std::string problem{};  ///< Why the row is bad, if it is.
  std::string hint{};     ///< The likely cause, should the URL fail.
  std::shared_ptr<const std::vector<std::string>> cells{};
  bool isCut = false;  ///< Where the URL ends was a guess.

  bool isSkipped() const { return url.empty() && problem.empty(); }
};

struct ListOptions {
  std::string fileName{};  ///< Its extension settles whether "a,b" is a URL or two cells.
  std::string column{};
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
  /// By name or number, as `option` was given it.
  std::size_t findColumn(const std::string& asked, const std::string& option) const;
  /// The name or number of the column of URLs. Empty if there was no choice.
  std::string chosenColumn() const;

 private:
  void readSample();
  std::optional<Row> nextRow();
  void addItemsOf(Row row);
  CellUrls urlsOf(Row& row) const;
  CellUrls urlsOfOverfullRow(Row& row) const;

  TextStream text_;
  std::unique_ptr<RowReader> rows_;
  bool isTable_ = false;
  bool hasLabels_ = false;
  bool isDelimiterGuessed_ = false;
  std::deque<Row> readAhead_;
  std::size_t sampleWidth_ = 1, column_ = 0, rowCount_ = 0;
  std::deque<ListItem> items_;
};

}  // namespace triptych::list
