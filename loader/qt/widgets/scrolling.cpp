#include "loader/qt/widgets/scrolling.h"

#include <QBoxLayout>
#include <QScrollBar>
#include <QSplitter>
#include <QStyle>

namespace triptych::qt::detail {
namespace {

QScrollArea* areaRound(const QWidget& widget) {
  for (const QWidget* child = &widget; !child->isWindow(); child = child->parentWidget()) {
    auto* area = qobject_cast<QScrollArea*>(child->parentWidget()->parentWidget());
    if (area != nullptr && area->widget() == child) return area;
  }
  return nullptr;
}

int roomFor(const QScrollBar& bar, Qt::ScrollBarPolicy policy, const QScrollArea& area) {
  const QStyle& style = *bar.style();
  if (policy != Qt::ScrollBarAsNeeded || bar.isVisibleTo(&area) ||
      style.styleHint(QStyle::SH_ScrollBar_Transient, nullptr, &bar) != 0)
    return 0;
  const QSize hint = bar.sizeHint();
  return (bar.orientation() == Qt::Vertical ? hint.width() : hint.height()) +
         std::max(0, style.pixelMetric(QStyle::PM_ScrollView_ScrollBarSpacing, nullptr, &area));
}

Qt::Orientations directionsOf(const QLayout& content, const QWidget& widget) {
  const auto* box = qobject_cast<const QBoxLayout*>(&content);
  if (box == nullptr || box->direction() >= QBoxLayout::TopToBottom) return Qt::Vertical;
  // What is nested in a row may be a card in a strip, or one of a long column.
  return content.indexOf(&widget) < 0 ? Qt::Horizontal | Qt::Vertical : Qt::Horizontal;
}

}  // namespace

Scrolling scrollingOf(const QWidget& widget) {
  QScrollArea* area = areaRound(widget);
  const QLayout* layout = area != nullptr ? area->widget()->layout() : nullptr;
  if (layout == nullptr) return {area};
  const QSize bars(roomFor(*area->verticalScrollBar(), area->verticalScrollBarPolicy(), *area),
                   roomFor(*area->horizontalScrollBar(), area->horizontalScrollBarPolicy(), *area));
  return {area, directionsOf(*layout, widget),
          area->viewport()->size().shrunkBy(layout->contentsMargins()) - bars,
          bars.boundedTo(widget.maximumSize() - widget.minimumSize())};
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
  if (mayResizeItself && !isManaged(widget)) {
    widget.resize(widget.sizeHint());
    widget.setAttribute(Qt::WA_Resized, false);  // That is for a size of the program's.
  }
  const QScrollArea* area = areaRound(widget);
  if (area == nullptr || area->widgetResizable() || area->widget()->layout() == nullptr) return;
  QWidget* content = area->widget();
  // Later, once the layouts between the two know of it.
  QMetaObject::invokeMethod(
      content, [content] { content->resize(content->size().expandedTo(content->sizeHint())); },
      Qt::QueuedConnection);
}

}  // namespace triptych::qt::detail
