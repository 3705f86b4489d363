#pragma once

#include <optional>

#include "triptych/qt/make_request.h"

namespace triptych::qt::detail {

/// From a model's items to requests, for one role.
class ItemRequests {
 public:
  ItemRequests(int urlRole, MakeRequest make) : role_(urlRole), make_(std::move(make)) {}

  int role() const { return role_; }
  void setColumn(int column) { column_ = column; }
  bool coversColumnOf(const QModelIndex& index) const;

  /// Empty if the item has no image.
  QUrl urlOf(const QModelIndex& index) const;
  Request requestFor(const QModelIndex& index) const;

 private:
  int role_;
  MakeRequest make_;
  std::optional<int> column_;
};

}  // namespace triptych::qt::detail
