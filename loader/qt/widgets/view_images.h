#pragma once

#include <QPointer>
#include <QTimer>
#include <unordered_map>

#include "loader/qt/widgets/combo_icon.h"
#include "loader/qt/widgets/item_cell.h"
#include "loader/qt/widgets/item_prefetcher.h"
#include "triptych/lru_cache.h"
#include "triptych/qt/item_images.h"

namespace triptych::qt::detail {

/// Painting starts a load, and the sweep after it ends those that have left the view. An item's URL
/// is read at each paint, so no change to the model can put an image on the wrong item.
class ViewImages : public ItemImages {
 public:
  /// Those of a view, the latest first.
  static std::vector<ViewImages*> of(const QAbstractItemView& view);

  ViewImages(QAbstractItemView& view, ImageLoader& loader, ItemRequests requests);

  const ItemRequests& requests() const { return requests_; }
  /// Starts afresh, as the view's latest.
  void replace(ImageLoader& loader, ItemRequests requests);
  /// Ends every load, until the next paint.
  void clear();

  /// Starts the load. Null if the item has no URL.
  ItemCell* cellFor(const QModelIndex& index, QSize size);
  /// Returns whether there was anything to draw.
  bool draw(ItemCell& cell, QPainter& painter, const QRect& rect, bool isEnabled = true) const;

  bool paint(QPainter* painter, const QRect& rect, const QModelIndex& index) override;
  bool paintRequest(QPainter* painter, const QRect& rect, const QModelIndex& index,
                    const Request& request) override;
  ItemImageState state(const QModelIndex& index) override;
  ItemImageState state(const QModelIndex& index, const Request& request) override;
  void reload(const QModelIndex& index) override;
  void setColumn(int column) override;

 private:
  /// An image of an item: the URL in its role, or else a request of the delegate's.
  struct Wanted {
    QModelIndex index;
    QUrl url;
    const Request* request = nullptr;

    std::size_t hash() const { return request != nullptr ? request->sourceHash() : qHash(url); }
    bool isIn(const ItemCell& cell) const;
  };

  bool eventFilter(QObject* watched, QEvent* event) override;
  void followModel();
  ItemCell& show(const Wanted& wanted, QSize size);
  ItemCell& findOrAdd(const Wanted& wanted, QSize size);
  ItemImageState stateOf(const Wanted& wanted);
  void onLookChanged(const ItemCell& cell, std::size_t hash);
  bool isInView(const ItemCell& cell) const;
  void sweep();
  void warnIfNeverUsed();

  QAbstractItemView& view_;
  LoaderRef loader_;
  ItemRequests requests_;
  std::unordered_multimap<std::size_t, std::unique_ptr<ItemCell>> cells_;  // By `Wanted::hash`.
  LruCache<std::size_t, QSize> shapes_{100'000};                           // The same.
  ItemPrefetcher prefetcher_{view_};
  std::unique_ptr<ComboIcon> comboIcon_;
  QMetaObject::Connection modelChanges_;
  QPointer<QAbstractItemModel> model_;
  QPersistentModelIndex reshaped_;  // One of the items whose size hints may be out of date.
  QTimer sweep_;
  std::uint64_t paintEvents_ = 1;
  bool isStarting_ = false, hintsNeedShapes_ = false;
  bool wasUsed_ = false, hasWarnedOfUrl_ = false;
};

}  // namespace triptych::qt::detail
