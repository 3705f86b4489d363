#pragma once

#include <QPainter>
#include <QStyle>
#include <QStyleOption>

#include "loader/qt/gui/layers.h"

namespace triptych::qt::detail {

/// As `paintLayers`, greyed as the widget's style greys a `QLabel`'s pixmap.
inline void paintLayersDisabled(QPainter& painter, const std::vector<Layer>& layers,
                                const QRect& area, const Placement& placement,
                                const QWidget& widget) {
  if (area.isEmpty()) return;
  const QPixmap whole = paintToPixmap(layers, area.size(), placement, widget.devicePixelRatio());
  QStyleOption option;
  option.initFrom(&widget);
  painter.drawPixmap(area, widget.style()->generatedIconPixmap(QIcon::Disabled, whole, &option));
}

}  // namespace triptych::qt::detail
