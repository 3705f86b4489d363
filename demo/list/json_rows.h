#pragma once

#include <nlohmann/json_fwd.hpp>

#include "demo/list/list_types.h"

namespace triptych::list {

/// Makes rows of JSON values. Nested fields become columns named like "image.url".
class JsonRows {
 public:
  /// An array's items share one cell, unless a column is asked for by position, as "images.0" is.
  explicit JsonRows(const std::vector<std::string>& askedColumns);

  /// A string that is in no object goes into the column `bareName`.
  Row rowOf(std::string_view json, std::size_t line, const std::string& bareName = "");
  const std::vector<std::string>& names() const { return names_; }

 private:
  void collect(const nlohmann::json& value, const std::string& name, int depth, Row& row);

  bool goesByPosition_ = false;
  std::vector<std::string> names_;
};

}  // namespace triptych::list
