#include "triptych/qt/image_view.h"

#include <QAccessibleWidget>
#include <QEvent>
#include <QPointer>

#include "loader/qt/widgets/disabled_look.h"
#include "loader/qt/widgets/sight_watch.h"
#include "loader/qt/widgets/view_hints.h"

namespace triptych::qt {
namespace {

#if QT_CONFIG(accessibility)
QAccessibleInterface* accessibleGraphic(const QString& className, QObject* object) {
  if (className != QLatin1String(ImageView::staticMetaObject.className())) return nullptr;
  return new QAccessibleWidget(static_cast<QWidget*>(object), QAccessible::Graphic);
}
#endif

}  // namespace

class ImageView::Impl {
 public:
  Impl(ImageView& view, detail::LoaderRef loader)
      : picture(
            std::move(loader),
            {[&view] { view.update(); }, [this] { onShapeChanged(); }, [this] { announceStatus(); },
             [&view](const Progress& progress) {
               Q_EMIT view.progressChanged(
                   static_cast<qint64>(progress.received),
                   progress.total ? static_cast<qint64>(*progress.total) : -1);
             }}),
        watch(view, [this](detail::Sight sight) { onSight(sight); }),
        view_(view) {
    picture.style.fade = std::chrono::milliseconds(150);
#if QT_CONFIG(accessibility)
    QAccessible::installFactory(accessibleGraphic);
#endif
  }

  void setRequest(std::optional<Request> request) {
    const bool hadSize = ownBox().has_value();
    const QPointer<ImageView> alive(&view_);
    picture.setRequest(std::move(request));
    if (!alive) return;
    if (hadSize || ownBox()) view_.updateGeometry();
    watch.check();
  }

  void paint() {
    // Here, and not only from the watch, so that a memory hit is in the very first paint.
    isPainting_ = true;
    if (view_.isVisible() && !watch.isSqueezedForNow()) load(detail::Sight::InSight);
    isPainting_ = false;
    if (!placeholderIcon.isNull()) picture.style.placeholder = layerOf(placeholderIcon);
    if (!errorIcon.isNull()) picture.style.errorImage = layerOf(errorIcon);
    const detail::Placement placement{.fit = fit(), .cornerRadius = cornerRadius};
    QPainter painter(&view_);
    view_.isEnabled()
        ? paintLayers(painter, picture.layers(), view_.contentsRect(), placement)
        : paintLayersDisabled(painter, picture.layers(), view_.contentsRect(), placement, view_);
    view_.drawFrame(&painter);
    picture.notePainted();
  }

  detail::ViewHints hints() const {
    const std::optional<Size> box = ownBox();
    const bool isCutToBox =
        box && fit() != Fit::Contain && std::max(box->width, box->height) != Request::kAny;
    return {box, adjusts && !isCutToBox, picture.shape(), view_.contentsRect().size(),
            detail::scrollingOf(view_)};
  }

  void onShapeChanged() {
    if (!adjusts) return;
    view_.updateGeometry();
    detail::growToSizeHint(view_, false);
    watch.check();
  }

  detail::Picture picture;
  detail::SightWatch watch;
  std::optional<Fit> chosenFit;
  QIcon placeholderIcon, errorIcon;
  qreal cornerRadius = 0;
  bool adjusts = false;

 private:
  std::optional<Size> ownBox() const {
    return picture.request() ? picture.request()->rendition().box : std::nullopt;
  }

  Fit fit() const {
    return chosenFit.value_or(picture.request() ? picture.request()->rendition().fit
                                                : Fit::Contain);
  }

  detail::Layer layerOf(const QIcon& icon) const {
    constexpr QSize kLargest(64, 64);
    const QSize size = view_.contentsRect().size().boundedTo(kLargest);
    return {icon.pixmap(size, view_.devicePixelRatio()).toImage(), detail::Layer::Scale::NeverUp};
  }

  // Its hints depend on where it is, and a layout keeps those that it has been given.
  void onSight(detail::Sight sight) {
    const QSize minimum = hints().minimum();
    if (std::exchange(lastMinimum_, minimum) == minimum) return load(sight);
    view_.updateGeometry();
    watch.check();
  }

  void load(detail::Sight sight) {
    const Size box = hints().boxToLoad();
    if (box.width <= 0 || box.height <= 0) return;
    picture.follow(sight, {detail::inDevicePixels(box, view_.devicePixelRatio()), fit()});
  }

  // A slot may delete or hide widgets, which must not happen in the middle of a paint.
  void announceStatus() {
    QMetaObject::invokeMethod(
        &view_, [&view = view_, status = view_.status()] { Q_EMIT view.statusChanged(status); },
        isPainting_ ? Qt::QueuedConnection : Qt::DirectConnection);
  }

  ImageView& view_;
  QSize lastMinimum_;
  bool isPainting_ = false;
};

ImageView::ImageView(ImageLoader& loader, QWidget* parent)
    : QFrame(parent), impl_(std::make_unique<Impl>(*this, detail::LoaderRef(loader))) {}

ImageView::ImageView(QWidget* parent)
    : QFrame(parent), impl_(std::make_unique<Impl>(*this, detail::LoaderRef())) {}

ImageView::~ImageView() = default;

void ImageView::setLoader(ImageLoader& loader) {
  impl_->picture.setLoader(detail::LoaderRef(loader));
  impl_->picture.reload();
}

void ImageView::setSource(const QUrl& url) {
  impl_->setRequest(url.isEmpty() ? std::nullopt : std::optional(Request(url)));
}

void ImageView::setSource(const Request& request) { impl_->setRequest(request); }

void ImageView::setFit(Fit fit) {
  impl_->chosenFit = fit;
  impl_->watch.check();
  update();
}

void ImageView::setPlaceholder(const QImage& image) {
  impl_->placeholderIcon = {};
  impl_->picture.style.placeholder = {image, detail::Layer::Scale::ToCover};
  update();
}

void ImageView::setErrorImage(const QImage& image) {
  impl_->errorIcon = {};
  impl_->picture.style.errorImage = {image};
  update();
}

void ImageView::setPlaceholderIcon(const QIcon& icon) {
  setPlaceholder({});
  impl_->placeholderIcon = icon;
}

void ImageView::setErrorIcon(const QIcon& icon) {
  setErrorImage({});
  impl_->errorIcon = icon;
}

void ImageView::setAdjustsToImage(bool adjusts) {
  impl_->adjusts = adjusts;
  // A scroll area asks the policy, where a layout asks the widget.
  QSizePolicy policy = sizePolicy();
  policy.setHeightForWidth(adjusts);
  setSizePolicy(policy);
  impl_->watch.check();
}

void ImageView::setCornerRadius(qreal radius) {
  impl_->cornerRadius = radius;
  update();
}

void ImageView::setCrossfade(bool crossfade) { impl_->picture.style.crossfades = crossfade; }

void ImageView::setFadeDuration(std::chrono::milliseconds duration) {
  impl_->picture.style.fade = duration;
}

void ImageView::setPlaying(bool playing) {
  impl_->picture.style.playing = playing;
  update();
}

ImageView::Status ImageView::status() const { return static_cast<Status>(impl_->picture.status()); }
QString ImageView::errorString() const { return impl_->picture.errorString(); }
QImage ImageView::image() const { return toQImage(impl_->picture.image().bitmap); }

QSize ImageView::sizeHint() const { return impl_->hints().preferred().grownBy(contentsMargins()); }

QSize ImageView::minimumSizeHint() const {
  return impl_->hints().minimum().grownBy(contentsMargins());
}

bool ImageView::hasHeightForWidth() const {
  return impl_->adjusts ? impl_->hints().hasHeightForWidth() : QFrame::hasHeightForWidth();
}

int ImageView::heightForWidth(int width) const {
  if (!impl_->adjusts) return QFrame::heightForWidth(width);
  const QSize margins = QSize(0, 0).grownBy(contentsMargins());
  return impl_->hints().heightForWidth(width - margins.width()) + margins.height();
}

bool ImageView::event(QEvent* event) {
  if (event->type() == QEvent::Hide) impl_->picture.suspend();
  if (event->type() == QEvent::Show) {
    updateGeometry();  // It may since have been put in a scroll area.
    impl_->watch.check();
  }
  return QFrame::event(event);
}

void ImageView::paintEvent(QPaintEvent* /*event*/) { impl_->paint(); }

}  // namespace triptych::qt
