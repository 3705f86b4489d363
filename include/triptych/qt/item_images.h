#pragma once

#include <QAbstractItemView>
#include <functional>

#include "triptych/qt/image_view.h"
#include "triptych/qt/make_request.h"

namespace triptych::qt {

struct ItemImageState {
  /// `Null` until it is painted, and again once it has left the view.
  ImageView::Status status = ImageView::Status::Null;
  /// The original's, from when its header has arrived, even after it has left the view. Else empty.
  QSize imageSize{0, 0};
  QString errorString{};
};

/// The images in one role of an item view, which owns this. It may outlive the loader.
class TRIPTYCH_API ItemImages : public QObject {
 public:
  /// For a delegate's `paint`: draws the item's image, or what stands in for it, inside `rect`, and
  /// loads it at that size for as long as the item is in view. Returns whether it drew anything.
  virtual bool paint(QPainter* painter, const QRect& rect, const QModelIndex& index) = 0;
  /// The same for any other image of the item's. An item may have any number.
  virtual bool paintRequest(QPainter* painter, const QRect& rect, const QModelIndex& index,
                            const Request& request);

  /// For a delegate's `paint` or `sizeHint`. These load nothing. Once one has been called, the view
  /// asks for its size hints again whenever an image's size becomes known.
  virtual ItemImageState state(const QModelIndex& index);
  virtual ItemImageState state(const QModelIndex& index, const Request& request);

  /// Loads this item's images again, or those of all in view, asking the server even about a fresh
  /// copy or a recent failure. What is shown stays meanwhile.
  virtual void reload(const QModelIndex& index = {});

  /// Only this column's items have images, or all if it is -1. Default: all, but only the first of
  /// a `QFileSystemModel`.
  virtual void setColumn(int column);

 protected:
  using QObject::QObject;
};

/// Shows the QUrl or QString in each item's `urlRole` as its icon, in a list, table or tree, or in
/// a `QComboBox::view()` or `QCompleter::popup()`.
///
///     triptych::qt::showImages(loader, ui->photos, Qt::UserRole);
///
/// It loads what is in view at the view's icon size, prefetches a page in the direction of
/// scrolling, cancels the rest, and plays animations. An item's own icon shows until there is an
/// image. The model may be set, sorted, filtered or reset at any time. The paths of a
/// `QFileSystemModel` are read as files.
///
/// A delegate of your own is left in place, and draws through the result. Call this once for each
/// role that it draws. Without one, the latest call gives the icon. Another call for the same role
/// starts afresh, and returns the same object. Throws `std::invalid_argument` if `view` is null.
TRIPTYCH_API ItemImages* showImages(ImageLoader& loader, QAbstractItemView* view, int urlRole,
                                    MakeRequest makeRequest = {});

inline ItemImages* showImages(ImageLoader& loader, QAbstractItemView& view, int urlRole,
                              MakeRequest makeRequest = {}) {
  return showImages(loader, &view, urlRole, std::move(makeRequest));
}

}  // namespace triptych::qt
