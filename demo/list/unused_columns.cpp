#include "demo/list/unused_columns.h"

#include <algorithm>

#include "demo/list/list_text.h"
#include "demo/list/url_finder.h"

namespace triptych::list {

void UnusedColumns::note(const Row& row, const std::vector<std::string>& names, const Columns& used,
                         const std::vector<std::string>& taken) {
  contents_.resize(std::max(contents_.size(), row.cells.size()));
  // Where images have no extension, any URL may be one.
  const bool anyMayBeImage = !taken.empty() && std::ranges::none_of(taken, namesAnImageFile);
  for (std::size_t column = 0; column < row.cells.size(); ++column) {
    const std::string& cell = row.cells[column];
    if (contents_[column] == Content::Images || !contains(cell, "/") ||
        std::ranges::count(used, column) > 0)
      continue;
    for (const std::string& url : findUrls(cell)) {
      if (std::ranges::find(taken, url) != taken.end()) continue;
      const bool isImage =
          namesAnImageFile(url) || (column < names.size() && suggestsImages(names[column]));
      contents_[column] =
          std::max(contents_[column], isImage                               ? Content::Images
                                      : anyMayBeImage && looksLikeUrl(cell) ? Content::PerhapsImages
                                                                            : Content::Links);
    }
  }
}

Columns UnusedColumns::with(Content least) const {
  Columns columns;
  for (std::size_t column = 0; column < contents_.size(); ++column) {
    if (contents_[column] >= least) columns.push_back(column);
  }
  return columns;
}

}  // namespace triptych::list
