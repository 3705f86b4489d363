#include "demo/list/delimited.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "demo/list/list_text.h"

namespace triptych::list {
namespace {

constexpr int kMostLinesInARecord = 100;

std::string unwrapLine(std::string_view line) {
  line = trimmed(line.substr(0, std::min(line.find(" #"), line.find("\t#"))));
  if (line.ends_with("\",") || line.ends_with("',")) line.remove_suffix(1);
  for (const std::string_view pair : {"\"\"", "''", "<>"}) {
    if (line.size() < 2 || line.front() != pair[0] || line.back() != pair[1]) continue;
    // JSON Lines of strings look like this too, and may have escapes.
    const auto json = nlohmann::json::parse(line, nullptr, false);
    return std::string(trimmed(json.is_string() ? json.get_ref<const std::string&>()
                                                : line.substr(1, line.size() - 2)));
  }
  return std::string(line);
}

enum class Split { Done, QuoteStillOpen, Malformed };

Split splitCells(std::string_view text, char delimiter, std::vector<std::string>& cells) {
  cells.clear();
  for (std::size_t at = 0; at <= text.size(); ++at) {
    std::size_t end = std::min(text.size(), text.find(delimiter, at));
    std::string cell(text.substr(at, end - at));
    if (trimmed(cell).starts_with('"')) {
      cell.clear();
      for (at = text.find('"', at) + 1;
           at < text.size() && (text[at] != '"' || text.substr(at).starts_with("\"\"")); ++at) {
        cell += text[at];
        if (text[at] == '"') ++at;
      }
      if (at >= text.size()) return Split::QuoteStillOpen;
      end = std::min(text.size(), text.find(delimiter, at));
      const std::string_view afterQuote = trimmed(text.substr(at + 1, end - at - 1));
      // `"Best" photo` is a careless cell, but across lines it is the quote of some other row.
      if (!afterQuote.empty() && cell.find('\n') != std::string::npos) return Split::Malformed;
      cell += afterQuote;
    }
    cells.emplace_back(trimmed(cell));
    at = end;
  }
  return Split::Done;
}

/// `record.end` is past its first line, and moves on if a quoted cell spans more.
void readCells(TextStream& text, std::string joined, char delimiter, Record& record) {
  std::size_t end = record.end;
  for (int lines = 1; lines <= kMostLinesInARecord; ++lines) {
    const Split split = splitCells(joined, delimiter, record.row.cells);
    if (split == Split::Done) {
      record.end = end;
      return;
    }
    const std::optional<std::string_view> more =
        split == Split::QuoteStillOpen ? text.peekLine(end) : std::nullopt;
    if (!more) break;
    joined.append("\n").append(*more);
    end += more->size() + 1;
  }
  record.row.problem = "a quote is not closed";
}

bool isSkipped(std::string_view line, char delimiter) {
  // "#" alone is also a common name for a table's first column.
  return isComment(line) && (line.size() == 1 || line[1] != delimiter);
}

}  // namespace

std::optional<Record> peekRecord(TextStream& text, std::size_t offset, char delimiter) {
  for (std::size_t skipped = 0;; ++skipped) {
    const std::optional<std::string_view> line = text.peekLine(offset);
    if (!line) return std::nullopt;
    Record record{{skipped}, offset + line->size() + 1};
    if (!isSkipped(trimmed(*line), delimiter)) {
      if (delimiter == kWholeLines) {
        record.row.cells = {unwrapLine(trimmed(*line))};
      } else {
        readCells(text, std::string(*line), delimiter, record);
      }
      const auto isEmpty = [](const std::string& cell) {
        return cell.find_first_not_of(",;") == std::string::npos;
      };
      if (!record.row.problem.empty() || !std::ranges::all_of(record.row.cells, isEmpty))
        return record;
    }
    offset = record.end;
  }
}

}  // namespace triptych::list
