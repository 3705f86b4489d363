#include "loader/qt/widgets/item_prefetcher.h"

#include <QScrollBar>
#include <QTableView>
#include <QTreeView>
#include <algorithm>

#include "loader/qt/widgets/item_cell.h"

namespace triptych::qt::detail {
namespace {

/// The next item that is not hidden, down its column or along its row.
QModelIndex neighbour(const QAbstractItemView& view, QModelIndex index, int step, bool alongRow) {
  constexpr int kMostHiddenPassed = 1000;
  if (const auto* tree = qobject_cast<const QTreeView*>(&view))
    return step > 0 ? tree->indexBelow(index) : tree->indexAbove(index);
  for (int passed = 0; passed < kMostHiddenPassed && index.isValid(); ++passed) {
    index = alongRow ? index.siblingAtColumn(index.column() + step)
                     : index.siblingAtRow(index.row() + step);
    if (!view.visualRect(index).isEmpty()) return index;
  }
  return {};
}

/// The items that would come into view next, as many as are in it now, the nearest first.
/// `direction` has the signs of the last scroll.
QModelIndexList nextPage(const QAbstractItemView& view, const QModelIndexList& inView,
                         QPoint direction) {
  const bool alongRow = direction.y() == 0 && qobject_cast<const QTableView*>(&view) != nullptr;
  const bool isTree = qobject_cast<const QTreeView*>(&view) != nullptr;
  const int step = (direction.y() != 0 ? direction.y() : direction.x()) < 0 ? -1 : 1;
  const auto advance = [&](const QModelIndex& index) {
    return step * (isTree ? view.visualRect(index).y() : alongRow ? index.column() : index.row());
  };
  std::map<int, QModelIndex> edge;  // The foremost item of each column, or of each row.
  for (const QModelIndex& index : inView) {
    QModelIndex& foremost = edge[alongRow ? index.row() : index.column()];
    if (!foremost.isValid() || advance(index) > advance(foremost)) foremost = index;
  }

  QModelIndexList page;
  while (page.size() < inView.size() && !edge.empty()) {
    for (auto& [line, index] : edge) {
      index = neighbour(view, index, step, alongRow);
      if (index.isValid()) page.push_back(index);
    }
    std::erase_if(edge, [](const auto& entry) { return !entry.second.isValid(); });
  }
  return page;
}

}  // namespace

void ItemPrefetcher::update(const std::map<QModelIndex, QSize>& inView,
                            const ItemRequests& requests, const LoaderRef& loader) {
  const QPoint scroll(view_.horizontalScrollBar()->value(), view_.verticalScrollBar()->value());
  if (scroll != scroll_) direction_ = scroll - std::exchange(scroll_, scroll);
  QModelIndexList items;
  std::map<int, QSize> sizeByColumn;
  for (const auto& [index, size] : inView) {
    items.push_back(index);
    sizeByColumn[index.column()] = size;
  }

  std::map<QUrl, LoadHandle> unwanted = std::exchange(loads_, {});
  for (const QModelIndex& index : nextPage(view_, items, direction_)) {
    const QUrl url = requests.urlOf(index);
    if (url.isEmpty() || loads_.insert(unwanted.extract(url)).inserted || loads_.contains(url) ||
        loader.get() == nullptr)
      continue;
    const QSize size =
        sizeByColumn.try_emplace(index.column(), sizeByColumn.begin()->second).first->second;
    const Request request = requests.requestFor(index);
    loads_[url] = loader.get()->prefetch(
        sizedFor(frameFor(request, size, view_.devicePixelRatio()), request), PrefetchTo::Memory);
  }
  for (const auto& [url, load] : unwanted) load.cancel();
}

void ItemPrefetcher::cancel() {
  for (const auto& [url, load] : std::exchange(loads_, {})) load.cancel();
}

}  // namespace triptych::qt::detail
