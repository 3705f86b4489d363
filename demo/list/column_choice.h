#pragma once

#include <deque>

#include "demo/list/list_types.h"

// `names` has one for each column, empty where there is none.
namespace triptych::list {

using Columns = std::vector<std::size_t>;

/// By name, or by number from 1.
std::optional<std::size_t> lookUpColumn(const std::vector<std::string>& names,
                                        const std::string& asked, const std::string& option);

// These two throw `ListError`, with the candidates, rather than guess.

/// As `lookUpColumn`. `option` is the flag that asked for it.
std::size_t findColumn(const std::vector<std::string>& names, const std::string& asked,
                       const std::string& option);
/// The column of images, by what it yields and then by its name.
std::size_t chooseColumn(const std::vector<std::string>& names, const std::deque<Row>& sample);

/// Such as: "front", "back", column 7.
std::string describeColumns(const Columns& columns, const std::vector<std::string>& names);

}  // namespace triptych::list
