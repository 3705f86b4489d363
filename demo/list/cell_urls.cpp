#include "demo/list/cell_urls.h"

#include <algorithm>
#include <set>

#include "demo/list/list_text.h"
#include "demo/list/url_finder.h"

namespace triptych::list {
namespace {

bool isOneUrl(std::string_view line, const std::vector<std::string>& found) {
  if (looksLikeUrl(line)) return found.size() == 1 && line.starts_with(found.front());
  return startsWithHost(line) && findUrls(std::string("http://").append(line)).size() == 1;
}

/// What follows the URL of an image that the line starts with, or nothing.
std::string_view labelOf(std::string_view line) {
  const std::vector<std::string> found = findUrls(line);
  const bool startsWithImage =
      !found.empty() && line.starts_with(found.front()) && namesAnImageFile(found.front());
  return startsWithImage ? line.substr(found.front().size()) : std::string_view();
}

/// Empty cells, or more URLs.
bool isRestOfRow(std::string_view label) {
  return !label.empty() &&
         (label.find_first_not_of(",;") == std::string_view::npos || !findUrls(label).empty());
}

}  // namespace

CellUrls urlsOfCell(std::string_view cell, bool hasLabels) {
  // Only the payload of a data URL goes on past a line's end or a tab.
  const std::string_view ends =
      cell.starts_with("data:") && findUrls(cell).size() == 1 ? "" : "\n\t";
  CellUrls result;
  bool hasOtherText = false;
  for (std::size_t start = 0, end = 0; start < cell.size(); start = end + 1) {
    end = std::min(cell.size(), cell.find_first_of(ends, start));
    const std::string_view line = trimmed(cell.substr(start, end - start));
    std::vector<std::string> found = findUrls(line);
    if (isOneUrl(line, found) && (!hasLabels || found.empty())) found = {std::string(line)};
    hasOtherText |= !line.empty() && (found.empty() || found.front() != line);
    std::ranges::move(found, std::back_inserter(result.urls));
  }
  result.isCut = hasOtherText && !result.urls.empty();
  return result;
}

bool showsLabels(const std::deque<Row>& lines) {
  std::size_t urls = 0, clear = 0, doubtful = 0;
  std::set<std::string_view> differentDoubtful;
  for (const Row& row : lines) {
    if (row.cells.empty() || !looksLikeUrl(row.cells.front())) continue;
    ++urls;
    const std::string_view line = row.cells.front(), label = labelOf(line);
    const bool followsSpace = contains(label.substr(0, 2), " ");
    if (isRestOfRow(label) ||
        (followsSpace && !contains(line.substr(0, line.size() - label.size()), "?"))) {
      ++clear;
    } else if (followsSpace || label.starts_with('|')) {
      ++doubtful;
      differentDoubtful.insert(label);
    }
  }
  // The same text after every query or bar is more likely meant for the server.
  const std::size_t labels = clear + (differentDoubtful.size() > 1 ? doubtful : 0);
  return labels >= 2 && 4 * labels >= 3 * urls;
}

bool mayHaveLabel(std::string_view line) {
  return !looksLikeUrl(line) || line.find_first_of(" |,;") != std::string_view::npos;
}

}  // namespace triptych::list
