#include "loader/qt/widgets/item_delegate.h"

#include <QApplication>
#include <QPainter>
#include <typeinfo>

#include "loader/qt/widgets/object_type.h"
#include "loader/qt/widgets/view_images.h"

namespace triptych::qt::detail {

void ItemDelegate::replaceQtsOwn(QAbstractItemView& view) {
  QAbstractItemDelegate* current = view.itemDelegate();
  // These are in none of Qt's public headers.
  const auto isNamed = [current](const char* name) {
    const std::type_info* type = typeOf(*current);
    return type != nullptr && QLatin1String(type->name()).endsWith(QLatin1String(name));
  };
  if (current == nullptr || exactly<QStyledItemDelegate>(current) != nullptr ||
      isNamed("QComboMenuDelegate") || isNamed("QComboBoxDelegate") ||
      isNamed("QCompleterItemDelegate"))
    view.setItemDelegate(new ItemDelegate(view));
}

ViewImages* ItemDelegate::imagesFor(const QModelIndex& index) const {
  for (ViewImages* images : ViewImages::of(view_)) {
    if (images->requests().coversColumnOf(index))
      return images->requests().urlOf(index).isEmpty() ? nullptr : images;
  }
  return nullptr;
}

// This is how a combo box marks a separator.
bool ItemDelegate::isLeftToQt(const QModelIndex& index) const {
  return replaced_ && index.data(Qt::AccessibleDescriptionRole).toString() == u"separator";
}

// The room is kept from the start, so that rows do not jump as their images come.
void ItemDelegate::initStyleOption(QStyleOptionViewItem* option, const QModelIndex& index) const {
  const QSize iconSize = option->decorationSize;
  QStyledItemDelegate::initStyleOption(option, index);
  if (imagesFor(index) == nullptr) return;
  option->features |= QStyleOptionViewItem::HasDecoration;
  option->decorationSize = iconSize;
}

QSize ItemDelegate::sizeHint(const QStyleOptionViewItem& option, const QModelIndex& index) const {
  return isLeftToQt(index) ? replaced_->sizeHint(option, index)
                           : QStyledItemDelegate::sizeHint(option, index);
}

void ItemDelegate::paint(QPainter* painter, const QStyleOptionViewItem& option,
                         const QModelIndex& index) const {
  if (isLeftToQt(index)) return replaced_->paint(painter, option, index);
  QStyleOptionViewItem item = option;
  initStyleOption(&item, index);
  ViewImages* images = imagesFor(index);
  ItemCell* cell = images != nullptr ? images->cellFor(index, item.decorationSize) : nullptr;
  const bool hasImage = cell != nullptr && !cell->picture.layer().image.isNull();
  if (hasImage) item.icon = {};
  const QStyle* style = item.widget != nullptr ? item.widget->style() : QApplication::style();
  style->drawControl(QStyle::CE_ItemViewItem, &item, painter, item.widget);
  if (!hasImage) return;
  const QRect icon = style->subElementRect(QStyle::SE_ItemViewItemDecoration, &item, item.widget);
  images->draw(*cell, *painter, icon & item.rect, item.state.testFlag(QStyle::State_Enabled));
}

}  // namespace triptych::qt::detail
