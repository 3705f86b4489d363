#include "loader/qt/quick/item_sizing.h"

#include <QQuickWindow>
#include <cmath>

namespace triptych::qt::detail {

OnScreen OnScreen::of(const QQuickItem& item) {
  const QQuickWindow* window = item.window();
  if (window == nullptr) return {};
  const QSizeF size = item.size().expandedTo({1, 1});
  const QTransform toScene = item.itemTransform(nullptr, nullptr);
  const QRectF whole({}, window->size());
  QRectF visible = toScene.mapRect(QRectF({}, size)) & whole;
  for (const QQuickItem* one = item.parentItem(); one != nullptr && !visible.isEmpty();
       one = one->parentItem()) {
    if (one->clip()) visible &= one->mapRectToScene(one->clipRect());
  }
  const qreal scale =
      std::max(std::hypot(toScene.m11(), toScene.m12()), std::hypot(toScene.m21(), toScene.m22()));
  // What is scaled down is often about to grow, so only what overflows the window loads smaller.
  const qreal least =
      std::min(1.0, std::max(whole.width() / size.width(), whole.height() / size.height()));
  constexpr qreal kSteps = 64;  // So that a rotation's rounding errors are no change of scale.
  const qreal steps = std::ceil(std::max(scale, least) * kSteps - 0.01);
  return {std::max(1.0, steps) / kSteps * window->effectiveDevicePixelRatio(), !visible.isEmpty(),
          item.parentItem() != nullptr && item.parentItem()->isVisible()};
}

// `Image` makes a picture that keeps its shape cover `sourceSize`, and fits any other inside it.
QSize ItemSizing::scaledShape() const {
  if (sourceSize.isNull()) return shape;
  const auto limit = [](int length) { return length > 0 ? length : 1 << 20; };
  const QSizeF most(limit(sourceSize.width()), limit(sourceSize.height()));
  const bool covers = fit != Fit::Fill && !sourceSize.isEmpty();
  const QSizeF box = fit != Fit::Fill || isDrawing ? most : most.boundedTo(shape);
  return QSizeF(shape)
      .scaled(box, covers ? Qt::KeepAspectRatioByExpanding : Qt::KeepAspectRatio)
      .toSize()
      .expandedTo({1, 1});
}

QSizeF ItemSizing::implicitSize() const {
  if (shape.isEmpty()) return {0, 0};
  const QSizeF own = scaledShape();
  if (fit != Fit::Contain || hasWidth == hasHeight) return own;
  if (hasWidth) return {own.width(), own.height() * std::min(1.0, size.width() / own.width())};
  return {own.width() * std::min(1.0, size.height() / own.height()), own.height()};
}

Frame ItemSizing::frameForSourceSize(qreal ratio, bool whole) const {
  const auto side = [](int length) { return length > 0 ? length : Request::kAny; };
  Size box{side(sourceSize.width()), side(sourceSize.height())};
  const bool hasSize = hasWidth && hasHeight;
  if (fit == Fit::Cover && !whole && hasSize && !sourceSize.isEmpty() &&
      haveLikeShapes(box, {qCeil(size.width()), qCeil(size.height())}))
    return {inDevicePixels(box, ratio), Fit::Cover};
  if (!shape.isEmpty() && (fit == Fit::Cover || !hasSize))
    box = {scaledShape().width(), scaledShape().height()};
  return {inDevicePixels(box, ratio), Fit::Contain};
}

Frame ItemSizing::frame(qreal scale, qreal ratio, QSize window, bool whole) const {
  if (!sourceSize.isNull()) return frameForSourceSize(ratio, whole);
  // A drawing, which it may yet turn out to be, has no size of its own to stop at.
  constexpr qreal kLongestDrawing = 4096;
  if (shape.isEmpty() || isDrawing)
    scale = std::min(scale, kLongestDrawing / std::max({size.width(), size.height(), 1.0}));
  const auto side = [&](qreal length, bool isOwn, int ofWindow) {
    if (!isOwn && shape.isEmpty()) return Request::kAny;
    // It may be bound to the implicit size, and so be waiting for the image.
    if (length <= 0) return ofWindow;
    return qCeil(std::min(length * scale - 0.01, qreal{1 << 20}));
  };
  Frame frame{{side(size.width(), hasWidth, window.width()),
               side(size.height(), hasHeight, window.height())},
              fit};
  // The graphics card can cut and enlarge, at no cost in memory.
  const int longest = std::max(window.width(), window.height());
  if (size.isEmpty() || whole ||
      std::max(frame.box.width, frame.box.height) >=
          std::min<qreal>(longest + 1, kLongestDrawing)) {
    frame.fit = Fit::Contain;
    if (!shape.isEmpty() && !size.isEmpty() && fit != Fit::Contain) {
      const QSize covering =
          shape.scaled(frame.box.width, frame.box.height, Qt::KeepAspectRatioByExpanding);
      frame.box = {std::max(1, covering.width()), std::max(1, covering.height())};
    }
  }
  frame.box = {std::max(1, frame.box.width), std::max(1, frame.box.height)};
  return frame;
}

}  // namespace triptych::qt::detail
