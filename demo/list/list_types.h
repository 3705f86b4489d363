#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

namespace triptych::list {

// Past these a list is refused. The first leaves room for a photo as a `data:` URL.
inline constexpr std::size_t kLongestRow = std::size_t{32} << 20;
inline constexpr std::size_t kMostCellsInRow = 100'000;
inline constexpr std::size_t kDeepestJson = 200;

/// How far to read ahead in order to see what kind of list it is.
inline constexpr std::size_t kLongestSample = std::size_t{1} << 20;

/// Fills some of the buffer and returns how much, or 0 at the end.
using ByteSource = std::function<std::size_t(std::span<char>)>;

/// The list as a whole cannot be read.
class ListError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct ListOptions {
  std::string fileName{};  ///< Its extension settles whether "a,b" is a URL or two cells.
  std::vector<std::string> columns{};  ///< Of URLs, by name or number. With none, one is guessed.
  std::string nameColumn{};
  std::string encoding{};  ///< Guessed if empty. A byte order mark overrules it.
};

/// A record of any of the formats.
struct Row {
  std::size_t line = 0;
  std::vector<std::string> cells{};
  std::string problem{};  ///< Not empty if the record is malformed.
};

class RowReader {
 public:
  virtual ~RowReader() = default;

  /// Passes over empty rows and comments, or gives them with no cells.
  virtual std::optional<Row> next() = 0;
  /// The names of the columns seen so far. Empty if they have none.
  virtual const std::vector<std::string>& columnNames() const = 0;
  /// Whether every row is known to be one URL, so that none need be read ahead to find the column.
  virtual bool isPlain() const { return false; }
  /// Of a table, how many cells a row should have, and what is between them.
  virtual std::size_t width() const { return 0; }
  virtual char delimiter() const { return '\0'; }
};

}  // namespace triptych::list
