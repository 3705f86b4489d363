#include "loader/qt/widgets/item_cell.h"

#include <bit>

namespace triptych::qt::detail {

bool isSameImage(const Request& a, const Request& b) {
  const Rendition &first = a.rendition(), &second = b.rendition();
  return a.hasSameSource(b) && first.box == second.box && first.fit == second.fit &&
         first.focalPoint == second.focalPoint &&
         std::ranges::equal(first.transformations, second.transformations, {}, &Transformation::key,
                            &Transformation::key);
}

Frame frameFor(const Request& request, QSize size, qreal ratio) {
  const Rendition& rendition = request.rendition();
  return {inDevicePixels(rendition.box.value_or(Size{size.width(), size.height()}), ratio),
          rendition.fit};
}

void ItemCell::noteChange(bool mayBeImage) {
  hasChanged_ = true;
  imageMayHaveChanged_ |= mayBeImage;
}

// A model may report a row's progress many times a second, so a failure is tried ever less often.
bool ItemCell::isWorthAskingAgain() {
  if (picture.status() == Picture::Status::Loading) return false;
  const bool isFile = url.isLocalFile() || (!url.isEmpty() && url.scheme().isEmpty());
  if (isFile || picture.isOutdated()) return true;
  return picture.status() == Picture::Status::Error && std::has_single_bit(++changesWhileFailed_);
}

void ItemCell::setRequest(Request request) {
  hasChanged_ = false;
  const bool mayHaveChanged = std::exchange(imageMayHaveChanged_, false);
  const bool reloads = std::exchange(mustReload_, false);
  if (reloads && request.getCachePolicy() == CachePolicy::Default)
    request.cachePolicy(CachePolicy::Revalidate);
  if (reloads || !picture.request() || !isSameImage(request, *picture.request()) ||
      (mayHaveChanged && isWorthAskingAgain()))
    picture.setRequest(std::move(request));
}

}  // namespace triptych::qt::detail
