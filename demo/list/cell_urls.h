#pragma once

#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "demo/list/list_types.h"

// Where a cell's URLs end. A URL may hold spaces and commas, and a part of one may be another
// picture.
namespace triptych::list {

struct CellUrls {
  std::vector<std::string> urls;
  bool isCut = false;  ///< One of them was taken out of a longer text.
};

/// A line of the cell that starts with a URL, and holds no second one, is that URL, whole, unless
/// the list `hasLabels`.
CellUrls urlsOfCell(std::string_view cell, bool hasLabels);

/// Whether a plain list as a whole shows that other text follows its URLs, as in "a.jpg cat".
bool showsLabels(const std::deque<Row>& lines);

/// Whether a line might be a part of such a list.
bool mayHaveLabel(std::string_view line);

}  // namespace triptych::list
