#pragma once

#include <deque>
#include <memory>
#include <optional>

#include "demo/list/text_stream.h"

namespace triptych::list {

struct ListItem {
  std::size_t line = 0;
  std::string url;
  std::string problem;  ///< Why the row is bad, if it is.

  bool operator==(const ListItem&) const = default;
};

struct ListOptions {
  std::string fileName{};  ///< Its extension settles whether "a,b" is a URL or two cells.
  std::string column{};
};

/// Streams the URLs of a list in any of the forms that docs/command.md names.
/// Throws `ListError` if the list as a whole cannot be read.
class ListReader {
 public:
  ListReader(ByteSource source, const ListOptions& options);
  ListReader(const ListReader&) = delete;
  ListReader& operator=(const ListReader&) = delete;

  std::optional<ListItem> next();

 private:
  std::optional<Row> nextRow();
  ListItem itemOf(Row row) const;

  TextStream text_;
  std::unique_ptr<RowReader> rows_;
  std::deque<Row> readAhead_;
  std::size_t column_ = 0;
  std::size_t headerWidth_ = 0;  // 0 unless it is a table with a header.
};

}  // namespace triptych::list
