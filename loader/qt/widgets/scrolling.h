#pragma once

#include <QScrollArea>

namespace triptych::qt::detail {

/// How the nearest `QScrollArea` round a widget makes room. It makes its content as small as the
/// content's minimum size allows, so along these directions a view has to insist on its size.
struct Scrolling {
  QScrollArea* area = nullptr;
  Qt::Orientations directions{};
  /// What of the viewport the content's margins leave.
  QSize room{};
  /// What the widget would lose to scroll bars that are not shown now. An image must not take it,
  /// or it could call up a bar, shrink, and send the bar away again. It is not part of `room`.
  QSize forBars{0, 0};
};

Scrolling scrollingOf(const QWidget& widget);

/// Whether a layout, a splitter or a view sets its size.
bool isManaged(const QWidget& widget);

/// Resizes the widget, or the content of its scroll area, to a new size hint, if nothing else will.
void growToSizeHint(QWidget& widget, bool mayResizeItself);

}  // namespace triptych::qt::detail
