#include "loader/qt/widgets/view_images.h"

#include <QEvent>
#include <QScopedValueRollback>

#include "loader/qt/widgets/disabled_look.h"
#include "loader/qt/widgets/item_delegate.h"
#include "loader/qt/widgets/object_type.h"

namespace triptych::qt::detail {

std::vector<ViewImages*> ViewImages::of(const QAbstractItemView& view) {
  std::vector<ViewImages*> all;
  for (QObject* child : view.children()) {
    if (auto* images = exactly<ViewImages>(child)) all.insert(all.begin(), images);
  }
  return all;
}

ViewImages::ViewImages(QAbstractItemView& view, ImageLoader& loader, ItemRequests requests)
    : ItemImages(&view), view_(view), loader_(loader), requests_(std::move(requests)) {
  view.viewport()->installEventFilter(this);
  sweep_.setSingleShot(true);
  connect(&sweep_, &QTimer::timeout, this, [this] { sweep(); });
  comboIcon_ = ComboIcon::makeFor(view, loader_, requests_);
}

void ViewImages::replace(ImageLoader& loader, ItemRequests requests) {
  loader_ = LoaderRef(loader);
  requests_ = std::move(requests);
  setParent(nullptr);
  setParent(&view_);
  comboIcon_ = ComboIcon::makeFor(view_, loader_, requests_);
}

void ViewImages::clear() {
  cells_.clear();
  prefetcher_.cancel();
}

void ViewImages::setColumn(int column) {
  requests_.setColumn(column);
  view_.doItemsLayout();
}

bool ViewImages::eventFilter(QObject* /*watched*/, QEvent* event) {
  if (event->type() == QEvent::Paint) {
    ++paintEvents_;
    followModel();
  }
  if (event->type() == QEvent::Paint || event->type() == QEvent::Resize) sweep_.start(0);
  if (event->type() == QEvent::Hide) clear();
  return false;
}

// A view does not say when its model is set.
void ViewImages::followModel() {
  if (std::exchange(model_, view_.model()) == model_ || !model_) return;
  disconnect(modelChanges_);
  modelChanges_ =
      connect(model_, &QAbstractItemModel::dataChanged, this,
              [this](const QModelIndex& first, const QModelIndex& last, const QList<int>& roles) {
                const QItemSelectionRange changed(first, last);
                for (const auto& [hash, cell] : cells_) {
                  if (changed.contains(cell->item))
                    cell->noteChange(roles.empty() || roles.contains(requests_.role()));
                }
              });
}

bool ViewImages::Wanted::isIn(const ItemCell& cell) const {
  return cell.item == index && cell.url == url &&
         (request == nullptr || isSameImage(*request, cell.picture.request().value()));
}

ItemCell& ViewImages::findOrAdd(const Wanted& wanted, QSize size) {
  const std::size_t hash = wanted.hash();
  ItemCell* resized = nullptr;
  for (auto [next, end] = cells_.equal_range(hash); next != end; ++next) {
    ItemCell& cell = *next->second;
    if (!wanted.isIn(cell)) continue;
    if (cell.size == size) return cell;
    if (cell.drawnIn != paintEvents_) resized = &cell;
  }
  if (resized != nullptr) return *resized;
  std::unique_ptr<ItemCell>& added = cells_.emplace(hash, nullptr)->second;
  added = std::make_unique<ItemCell>(
      wanted.index, wanted.url, loader_,
      Picture::Hooks{[this, &added, hash] { onLookChanged(*added, hash); }});
  return *added;
}

ItemCell& ViewImages::show(const Wanted& wanted, QSize size) {
  ItemCell& cell = findOrAdd(wanted, size);
  cell.size = size;
  cell.drawnIn = paintEvents_;
  wasUsed_ = true;
  const QScopedValueRollback starting(isStarting_, true);
  if (cell.needsRequest())
    cell.setRequest(wanted.request != nullptr ? *wanted.request
                                              : requests_.requestFor(wanted.index));
  cell.picture.showIn(frameFor(cell.picture.request().value(), size, view_.devicePixelRatio()));
  return cell;
}

ItemCell* ViewImages::cellFor(const QModelIndex& index, QSize size) {
  const QUrl url = requests_.urlOf(index);
  return url.isEmpty() || size.isEmpty() ? nullptr : &show({index, url}, size);
}

bool ViewImages::draw(ItemCell& cell, QPainter& painter, const QRect& rect, bool isEnabled) const {
  const Placement placement{cell.picture.request().value().rendition().fit};
  isEnabled ? paintLayers(painter, cell.picture.layers(), rect, placement)
            : paintLayersDisabled(painter, cell.picture.layers(), rect, placement, view_);
  cell.picture.notePainted();
  return !cell.picture.layer().image.isNull();
}

bool ViewImages::paint(QPainter* painter, const QRect& rect, const QModelIndex& index) {
  ItemCell* cell = cellFor(index, rect.size());
  return cell != nullptr && draw(*cell, *painter, rect);
}

bool ViewImages::paintRequest(QPainter* painter, const QRect& rect, const QModelIndex& index,
                              const Request& request) {
  return !rect.isEmpty() && index.isValid() &&
         draw(show({index, {}, &request}, rect.size()), *painter, rect);
}

ItemImageState ViewImages::stateOf(const Wanted& wanted) {
  hintsNeedShapes_ = true;
  const std::size_t hash = wanted.hash();
  ItemImageState state{.imageSize = shapes_.get(hash).value_or(QSize(0, 0))};
  for (auto [next, end] = cells_.equal_range(hash); next != end; ++next) {
    ItemCell& cell = *next->second;
    if (!wanted.isIn(cell)) continue;
    cell.askedIn = paintEvents_;
    // So that a delegate which draws its own sign of failure paints it again.
    state.status = cell.needsRequest() && cell.picture.status() == Picture::Status::Error
                       ? ImageView::Status::Loading
                       : static_cast<ImageView::Status>(cell.picture.status());
    if (state.status == ImageView::Status::Error) state.errorString = cell.picture.errorString();
  }
  return state;
}

ItemImageState ViewImages::state(const QModelIndex& index) {
  const QUrl url = requests_.urlOf(index);
  return url.isEmpty() ? ItemImageState() : stateOf({index, url});
}

ItemImageState ViewImages::state(const QModelIndex& index, const Request& request) {
  return stateOf({index, {}, &request});
}

void ViewImages::reload(const QModelIndex& index) {
  for (const auto& [hash, cell] : cells_) {
    if (!index.isValid() || cell->item == index) cell->noteReload();
  }
  prefetcher_.cancel();
  view_.viewport()->update();
  if (comboIcon_) comboIcon_->reload();
}

void ViewImages::onLookChanged(const ItemCell& cell, std::size_t hash) {
  const Picture& picture = cell.picture;
  if (!picture.shape().isEmpty() && shapes_.put(hash, picture.shape()) != picture.shape()) {
    reshaped_ = cell.item;
    sweep_.start(0);
  }
  if (picture.errorKind() == ErrorKind::InvalidUrl && !std::exchange(hasWarnedOfUrl_, true))
    qWarning("triptych: an item cannot be shown: %s", qUtf8Printable(picture.errorString()));
  // What is delivered inside a paint is in that paint, but the delegate may have asked too early.
  if ((!isStarting_ || (hintsNeedShapes_ && picture.status() == Picture::Status::Ready)) &&
      cell.item.model() == view_.model())
    view_.viewport()->update(view_.visualRect(cell.item));
}

bool ViewImages::isInView(const ItemCell& cell) const {
  return cell.item.isValid() && cell.item.model() == view_.model() &&
         view_.visualRect(cell.item).intersects(view_.viewport()->rect()) &&
         (cell.url.isEmpty() || requests_.urlOf(cell.item) == cell.url);
}

void ViewImages::sweep() {
  std::map<QModelIndex, std::uint64_t> lastDrawn;
  for (const auto& [hash, cell] : cells_)
    lastDrawn[cell->item] = std::max(lastDrawn[cell->item], cell->drawnIn);
  std::erase_if(cells_, [&](const auto& entry) {
    const ItemCell& cell = *entry.second;
    return !isInView(cell) || std::max(cell.drawnIn, cell.askedIn) < lastDrawn[cell.item];
  });
  std::map<QModelIndex, QSize> inView;
  for (const auto& [hash, cell] : cells_) {
    if (!cell->url.isEmpty()) inView[cell->item] = cell->size;
  }
  prefetcher_.update(inView, requests_, loader_);

  const QModelIndex reshaped = std::exchange(reshaped_, {});
  if (hintsNeedShapes_ && reshaped.isValid() && reshaped.model() == view_.model())
    Q_EMIT view_.itemDelegateForIndex(reshaped)->sizeHintChanged(reshaped);
  if (!wasUsed_ && paintEvents_ > 1) warnIfNeverUsed();
}

void ViewImages::warnIfNeverUsed() {
  if (std::ranges::any_of(of(view_), &ViewImages::wasUsed_)) return;
  constexpr int kStep = 24;
  const QSize size = view_.viewport()->size();
  for (int y = kStep / 4; y < size.height(); y += kStep) {
    for (int x = kStep / 4; x < size.width(); x += 2 * kStep) {
      const QModelIndex index = view_.indexAt({x, y});
      if (requests_.urlOf(index).isEmpty() ||
          exactly<ItemDelegate>(view_.itemDelegateForIndex(index)) != nullptr)
        continue;
      wasUsed_ = true;
      return qWarning(
          "triptych: this %s shows no images, since its delegate never calls ItemImages::paint",
          view_.metaObject()->className());
    }
  }
}

}  // namespace triptych::qt::detail
