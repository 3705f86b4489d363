#pragma once

#include <deque>

#include "demo/list/list_types.h"

namespace triptych::list {

/// The index of the column of URLs. `asked` is --column's name or number, or empty to find the
/// column by its contents and name. Throws `ListError`, with the candidates, rather than guess.
std::size_t chooseColumn(const std::vector<std::string>& names, const std::deque<Row>& sample,
                         const std::string& asked);

}  // namespace triptych::list
