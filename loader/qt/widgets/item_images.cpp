#include "triptych/qt/item_images.h"

#include "loader/qt/widgets/item_delegate.h"
#include "loader/qt/widgets/view_images.h"

namespace triptych::qt {

// For a program's own subclass, such as a mock.
bool ItemImages::paintRequest(QPainter* /*painter*/, const QRect& /*rect*/,
                              const QModelIndex& /*index*/, const Request& /*request*/) {
  return false;
}
ItemImageState ItemImages::state(const QModelIndex& /*index*/) { return {}; }
ItemImageState ItemImages::state(const QModelIndex& /*index*/, const Request& /*request*/) {
  return {};
}
void ItemImages::reload(const QModelIndex& /*index*/) {}
void ItemImages::setColumn(int /*column*/) {}

ItemImages* showImages(ImageLoader& loader, QAbstractItemView* view, int urlRole,
                       MakeRequest makeRequest) {
  if (view == nullptr) throw std::invalid_argument("the view is null");
  detail::ItemDelegate::replaceQtsOwn(*view);
  detail::ViewImages* same = nullptr;
  for (detail::ViewImages* earlier : detail::ViewImages::of(*view)) {
    earlier->clear();  // It may no longer be drawn.
    if (earlier->requests().role() == urlRole) same = earlier;
  }
  view->viewport()->update();
  detail::ItemRequests requests(urlRole, std::move(makeRequest));
  if (same == nullptr) return new detail::ViewImages(*view, loader, std::move(requests));
  same->replace(loader, std::move(requests));
  return same;
}

}  // namespace triptych::qt
