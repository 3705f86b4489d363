#pragma once

#include <QQuickItem>

#include "loader/qt/gui/sizing.h"

// How large a QML `ImageView` is, by `Image`'s rules, and what it loads for.
namespace triptych::qt::detail {

/// Where an item is, after every transform and clip above it.
struct OnScreen {
  static OnScreen of(const QQuickItem& item);

  /// Device pixels to a unit of the item's, as far as that is worth loading for.
  qreal scale = 1;
  bool isInWindow = false;
  bool isParentVisible = false;

  /// The item itself may be hidden, until it is ready or as the source of an effect.
  bool isInSight() const { return isInWindow && isParentVisible; }

  bool operator==(const OnScreen&) const = default;
};

struct ItemSizing {
  QSizeF size;
  bool hasWidth = false, hasHeight = false;  ///< Of its own, and not from its implicit size.
  QSize sourceSize;                          ///< 0 for a side that is not set.
  Fit fit = Fit::Fill;
  QSize shape;  ///< The image's. Empty until it is known.
  bool isDrawing = false;

  QSize scaledShape() const;
  QSizeF implicitSize() const;
  /// `window` is in device pixels. What is wanted `whole` is neither cut nor enlarged until it is
  /// drawn.
  Frame frame(qreal scale, qreal ratio, QSize window, bool whole) const;
  Frame frameForSourceSize(qreal ratio, bool whole) const;
};

}  // namespace triptych::qt::detail
