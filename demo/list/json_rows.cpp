#include "demo/list/json_rows.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "demo/list/list_text.h"

namespace triptych::list {
namespace {

constexpr int kDeepestField = 8;
constexpr std::size_t kMostColumns = 1000;

bool hasPosition(const std::string& column) {
  for (std::size_t start = 0; start < column.size();) {
    const std::size_t end = std::min(column.find('.', start), column.size());
    if (end > start && column.find_first_not_of("0123456789", start) >= end) return true;
    start = end + 1;
  }
  return false;
}

}  // namespace

JsonRows::JsonRows(const std::vector<std::string>& askedColumns)
    : goesByPosition_(std::ranges::any_of(askedColumns, hasPosition)) {}

Row JsonRows::rowOf(std::string_view json, std::size_t line, const std::string& bareName) {
  Row row{line};
  const auto value = nlohmann::json::parse(json, nullptr, false);
  if (value.is_discarded()) row.problem = "this is not valid JSON";
  if (value.is_number() || value.is_boolean()) row.problem = "this is neither a URL nor an object";
  if (row.problem.empty()) collect(value, value.is_string() ? bareName : "", 0, row);
  // Even null is a row, though it has no URL.
  if (row.cells.empty()) row.cells.emplace_back();
  return row;
}

void JsonRows::collect(const nlohmann::json& value, const std::string& name, int depth, Row& row) {
  if (value.is_structured() && depth < kDeepestField) {
    const bool sharesName = value.is_array() && depth > 0 && !goesByPosition_;
    for (const auto& field : value.items())
      collect(field.value(),
              sharesName     ? name
              : name.empty() ? field.key()
                             : name + '.' + field.key(),
              depth + 1, row);
  }
  // Positions count only the strings.
  if (value.is_structured() || value.is_null() || (goesByPosition_ && !value.is_string())) return;
  const auto column = static_cast<std::size_t>(std::ranges::find(names_, name) - names_.begin());
  if (column == kMostColumns) return;
  if (column == names_.size()) names_.push_back(name);
  row.cells.resize(std::max(row.cells.size(), column + 1));
  std::string& cell = row.cells[column];
  if (!cell.empty()) cell += '\n';
  value.is_string() ? cell.append(trimmed(value.get_ref<const std::string&>()))
                    : cell.append(value.dump());
}

}  // namespace triptych::list
