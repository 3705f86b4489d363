#pragma once

#include <QAbstractItemView>
#include <map>

#include "loader/qt/gui/picture.h"
#include "loader/qt/widgets/item_requests.h"

namespace triptych::qt::detail {

/// Keeps the next page of an item view loading, in the direction of the last scroll.
class ItemPrefetcher {
 public:
  explicit ItemPrefetcher(const QAbstractItemView& view) : view_(view) {}
  ItemPrefetcher(const ItemPrefetcher&) = delete;
  ItemPrefetcher& operator=(const ItemPrefetcher&) = delete;
  ~ItemPrefetcher() { cancel(); }

  /// Takes the items in view, with the sizes of their images.
  void update(const std::map<QModelIndex, QSize>& inView, const ItemRequests& requests,
              const LoaderRef& loader);
  void cancel();

 private:
  const QAbstractItemView& view_;
  std::map<QUrl, LoadHandle> loads_;
  QPoint scroll_, direction_{0, 1};
};

}  // namespace triptych::qt::detail
