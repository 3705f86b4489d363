#pragma once

#include "demo/list/column_choice.h"

namespace triptych::list {

/// Watches every row for URLs that are not being loaded, since a column may begin late.
class UnusedColumns {
 public:
  enum class Content { Nothing, Links, PerhapsImages, Images };

  /// `taken` are the URLs that the row's `used` columns gave.
  void note(const Row& row, const std::vector<std::string>& names, const Columns& used,
            const std::vector<std::string>& taken);
  Columns with(Content least) const;

 private:
  std::vector<Content> contents_;
};

}  // namespace triptych::list
