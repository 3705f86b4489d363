#pragma once

#include <QComboBox>

#include "loader/qt/widgets/item_cell.h"
#include "loader/qt/widgets/item_requests.h"

namespace triptych::qt::detail {

/// Draws the current item's image in a closed combo box, which asks no delegate.
class ComboIcon : public QObject {
 public:
  /// Null unless `view` is the list of a plain QComboBox. `requests` must outlive the result.
  static std::unique_ptr<ComboIcon> makeFor(const QAbstractItemView& view, const LoaderRef& loader,
                                            const ItemRequests& requests);

  ComboIcon(QComboBox& combo, LoaderRef loader, const ItemRequests& requests);

  void reload();

 private:
  bool eventFilter(QObject* watched, QEvent* event) override;
  void makeRoom();
  bool paint();

  QComboBox& combo_;
  const LoaderRef loader_;
  const ItemRequests& requests_;
  std::optional<ItemCell> cell_;
};

}  // namespace triptych::qt::detail
