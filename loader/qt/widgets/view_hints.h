#pragma once

#include <QSize>
#include <optional>

#include "loader/qt/widgets/scrolling.h"
#include "triptych/codec.h"

namespace triptych::qt::detail {

/// What an `ImageView` asks of its layout, for the area inside its frame and margins.
struct ViewHints {
  std::optional<Size> box;  ///< The request's.
  bool adjusts = false;     ///< To the image.
  QSize shape;              ///< The image's. Empty until it is known.
  QSize area;               ///< As it is now.
  Scrolling scrolling;

  QSize preferred() const;
  QSize minimum() const;
  bool hasHeightForWidth() const { return adjusts && !isInStrip(); }
  int heightForWidth(int width) const;
  /// In a row that scrolls sideways, the height is given and the width follows.
  bool isInStrip() const { return scrolling.directions == Qt::Horizontal; }
  /// What to load for, in logical pixels.
  Size boxToLoad() const;
};

}  // namespace triptych::qt::detail
