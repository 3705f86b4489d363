#pragma once

#include <QAbstractItemView>
#include <QPointer>
#include <QStyledItemDelegate>

namespace triptych::qt::detail {

class ViewImages;

/// Draws as a view's usual delegate does, with an image in the place of the icon.
class ItemDelegate : public QStyledItemDelegate {
 public:
  /// Gives the view one, unless the program has given it a delegate.
  static void replaceQtsOwn(QAbstractItemView& view);

  void paint(QPainter* painter, const QStyleOptionViewItem& option,
             const QModelIndex& index) const override;
  QSize sizeHint(const QStyleOptionViewItem& option, const QModelIndex& index) const override;

 protected:
  void initStyleOption(QStyleOptionViewItem* option, const QModelIndex& index) const override;

 private:
  explicit ItemDelegate(QAbstractItemView& view)
      : QStyledItemDelegate(&view), view_(view), replaced_(view.itemDelegate()) {}

  /// Null if the item has no image.
  ViewImages* imagesFor(const QModelIndex& index) const;
  bool isLeftToQt(const QModelIndex& index) const;

  const QAbstractItemView& view_;
  const QPointer<QAbstractItemDelegate> replaced_;
};

}  // namespace triptych::qt::detail
