#include "loader/qt/widgets/scrolling.h"

#include <QBoxLayout>
#include <QSplitter>

namespace triptych::qt::detail {
namespace {

QScrollArea* areaRound(const QWidget& widget) {
  for (const QWidget* child = &widget; !child->isWindow(); child = child->parentWidget()) {
    auto* area = qobject_cast<QScrollArea*>(child->parentWidget()->parentWidget());
    if (area != nullptr && area->widget() == child) return area;
  }
  return nullptr;
}

}  // namespace

Scrolling scrollingOf(const QWidget& widget) {
  QScrollArea* area = areaRound(widget);
  const QLayout* layout = area != nullptr ? area->widget()->layout() : nullptr;
  if (layout == nullptr) return {area};
  const QSize room = area->viewport()->size().shrunkBy(layout->contentsMargins());
  const auto* box = qobject_cast<const QBoxLayout*>(layout);
  if (box == nullptr || box->direction() >= QBoxLayout::TopToBottom)
    return {area, Qt::Vertical, room};
  // What is nested in a row may be a card in a strip, or one of a long column.
  const bool isNested = layout->indexOf(&widget) < 0;
  return {area, isNested ? Qt::Horizontal | Qt::Vertical : Qt::Horizontal, room};
}

bool isManaged(const QWidget& widget) {
  if (widget.isWindow()) return false;
  const QWidget& parent = *widget.parentWidget();
  if (const auto* area = qobject_cast<const QScrollArea*>(parent.parentWidget()))
    return area->widgetResizable();
  return parent.layout() != nullptr || qobject_cast<const QSplitter*>(&parent) != nullptr ||
         qobject_cast<const QAbstractScrollArea*>(parent.parentWidget()) != nullptr;
}

void growToSizeHint(QWidget& widget, bool mayResizeItself) {
  if (mayResizeItself && !isManaged(widget)) widget.resize(widget.sizeHint());
  const QScrollArea* area = areaRound(widget);
  if (area == nullptr || area->widgetResizable() || area->widget()->layout() == nullptr) return;
  QWidget* content = area->widget();
  // Later, once the layouts between the two know of it.
  QMetaObject::invokeMethod(
      content, [content] { content->resize(content->size().expandedTo(content->sizeHint())); },
      Qt::QueuedConnection);
}

}  // namespace triptych::qt::detail
