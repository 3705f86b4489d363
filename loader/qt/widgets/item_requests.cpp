#include "loader/qt/widgets/item_requests.h"

#include <QAbstractProxyModel>

namespace triptych::qt::detail {
namespace {

bool isOfFileSystem(const QModelIndex& index) {
  const QAbstractItemModel* model = index.model();
  while (const auto* proxy = qobject_cast<const QAbstractProxyModel*>(model))
    model = proxy->sourceModel();
  return model != nullptr && model->inherits("QFileSystemModel");
}

bool holdsPath(const QModelIndex& index, int role) {
  constexpr int kFilePathRole = Qt::UserRole + 1;  // Qt may be built without that model's header.
  return role == kFilePathRole && isOfFileSystem(index);
}

}  // namespace

// A file system model gives a row's path in each of its columns.
bool ItemRequests::coversColumnOf(const QModelIndex& index) const {
  if (column_) return *column_ < 0 || index.column() == *column_;
  return index.column() == 0 || !holdsPath(index, role_);
}

QUrl ItemRequests::urlOf(const QModelIndex& index) const {
  if (!index.isValid() || !coversColumnOf(index)) return {};
  const QVariant value = index.data(role_);
  return holdsPath(index, role_) ? QUrl::fromLocalFile(value.toString()) : value.toUrl();
}

Request ItemRequests::requestFor(const QModelIndex& index) const {
  if (make_.fromText_ != nullptr && index.data(role_).typeId() == QMetaType::QString)
    return make_.fromText_(index.data(role_).toString());
  const QUrl url = urlOf(index);
  if (make_.withItem_) return make_.withItem_(url, index);
  if (make_) return make_(url);
  return holdsPath(index, role_) ? allowLocal(url) : Request(url);
}

}  // namespace triptych::qt::detail
