#pragma once

#include <QPersistentModelIndex>

#include "loader/qt/gui/picture.h"

namespace triptych::qt::detail {

/// Whether the two give the same picture at the same size.
bool isSameImage(const Request& a, const Request& b);

/// In device pixels, for a place of `size` in an item.
Frame frameFor(const Request& request, QSize size, qreal ratio);

/// One place in one item where an image is drawn.
class ItemCell {
 public:
  /// `url` is empty if the delegate has given the request.
  ItemCell(const QModelIndex& index, QUrl url, LoaderRef loader, Picture::Hooks hooks)
      : item(index), url(std::move(url)), picture(std::move(loader), std::move(hooks)) {}

  /// The model has said that the item has changed. `mayBeImage` unless it has named other roles.
  void noteChange(bool mayBeImage);
  void noteReload() { mustReload_ = true; }
  bool needsRequest() const { return !picture.request() || hasChanged_ || mustReload_; }
  /// Loads it unless that is known to give what is there already.
  void setRequest(Request request);

  const QPersistentModelIndex item;
  const QUrl url;
  Picture picture;
  QSize size;
  /// The paint events in which it was last drawn, and in which its state was last asked for.
  std::uint64_t drawnIn = 0, askedIn = 0;

 private:
  bool isWorthAskingAgain();

  bool hasChanged_ = false, imageMayHaveChanged_ = false, mustReload_ = false;
  unsigned changesWhileFailed_ = 0;
};

}  // namespace triptych::qt::detail
