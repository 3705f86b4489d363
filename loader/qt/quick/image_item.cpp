#include "loader/qt/quick/image_item.h"

#include <QPixmap>
#include <QQmlContext>
#include <QQmlFile>
#include <QQmlInfo>

#include "loader/qt/quick/qml_module.h"
#include "triptych/placeholder.h"

namespace triptych::qt::detail {
namespace {

// As a pixmap, which Qt caches, since every delegate of a list names the same one.
QImage localImage(const QUrl& url) {
  return url.isEmpty() ? QImage() : QPixmap(QQmlFile::urlToLocalFileOrQrc(url)).toImage();
}

qreal fractionFor(int alignment, qreal ifCentred) {
  if ((alignment & (Qt::AlignLeft | Qt::AlignTop)) != 0) return 0;
  return (alignment & (Qt::AlignRight | Qt::AlignBottom)) != 0 ? 1 : ifCentred;
}

}  // namespace

ImageItem::ImageItem(QQuickItem* parent) : QQuickPaintedItem(parent) {
  layoutSettled_.setSingleShot(true);
  connect(&layoutSettled_, &QTimer::timeout, this, &ImageItem::load);
  noFrame_.setSingleShot(true);
  connect(&noFrame_, &QTimer::timeout, this, [this] {
    constexpr int kMillisToFirstFrame = 250;
    const bool isShown = window() != nullptr && window()->isVisible();
    if (isShown && noFrame_.interval() == 0) return noFrame_.start(kMillisToFirstFrame);
    load();
  });
}

ImageItem::~ImageItem() { ImageItem::releaseResources(); }

void ImageItem::componentComplete() {
  QQuickPaintedItem::componentComplete();
  const QQmlEngine* engine = qmlEngine(this);
  const LoaderRef loader = engine != nullptr ? loaderOf(*engine) : LoaderRef();
  if (!loader.isSet()) {
    qmlWarning(this) << "call triptych::qt::addQmlModule with this engine";
    return;
  }
  const auto onShapeChanged = [this] {
    updateImplicitSize();
    if (sourceSize_.isNull()) Q_EMIT sourceSizeChanged();
    loadAfterLayout();
  };
  const auto onStatusChanged = [this] {
    setProgress(status() == Ready ? 1 : 0);
    if (status() == Error) qmlWarning(this) << errorString();
    Q_EMIT statusChanged();
  };
  const auto onProgress = [this](const Progress& now) {
    if (now.total > 0U && status() == Loading)
      setProgress(static_cast<qreal>(now.received) / static_cast<qreal>(*now.total));
  };
  picture_ = std::make_unique<Picture>(
      loader, Picture::Hooks{[this] { update(); }, onShapeChanged, onStatusChanged, onProgress});
  connect(this, &ImageItem::sourceChanged, &ImageItem::applySource);
  connect(this, &ImageItem::alignmentChanged, [this] {
    hasBeenRealigned_ = true;
    loadAfterLayout();
  });
  connect(this, &ImageItem::lookChanged, &ImageItem::applyLook);
  connect(this, &ImageItem::standInsChanged, &ImageItem::applyStandIns);
  connect(this, &ImageItem::fillModeChanged, &ImageItem::updateImplicitSize);
  connect(this, &ImageItem::fillModeChanged, &ImageItem::loadAfterLayout);
  applyLook();
  applyStandIns();
  applySource();
}

QUrl ImageItem::resolved(const QUrl& url) const {
  const QQmlContext* context = qmlContext(this);
  return url.isEmpty() || context == nullptr ? url : context->resolvedUrl(url);
}

void ImageItem::applySource() {
  const auto requestFor = [this](const QUrl& url) {
    Request request = allowLocal_ ? allowLocal(resolved(url)) : Request(resolved(url));
    return request.focalPoint(focalPoint().x, focalPoint().y);
  };
  std::optional<Request> request;
  if (!source_.isEmpty() || !fallbackSource_.isEmpty()) request = requestFor(source_);
  if (!fallbackSource_.isEmpty()) request->fallback(requestFor(fallbackSource_));
  if (request && !cache_) request->cachePolicy(CachePolicy::Revalidate);
  loadAfterLayout();
  picture_->setRequest(std::move(request));
}

void ImageItem::applyLook() {
  // What arrives unseen is simply there when it comes into view.
  const bool isSeen = isVisible() && onScreen_.isInWindow;
  picture_->style.fade = std::chrono::milliseconds(isSeen ? fadeDuration_ : 0);
  picture_->style.crossfades = retainWhileLoading_;
  picture_->style.playing = playing_;
  update();
}

void ImageItem::applyStandIns() {
  const QImage blur = blurHash_.isEmpty()
                          ? QImage()
                          : toQImage(decodeBlurHash(blurHash_.toStdString()).value_or(nullptr));
  picture_->style.placeholder = {blur.isNull() ? localImage(resolved(placeholder_)) : blur,
                                 Layer::Scale::ToCover};
  picture_->style.errorImage = {localImage(resolved(errorImage_))};
  update();
}

// Polishing comes just before a frame, so a memory hit is in that frame. The timer is for a window
// that draws none.
void ImageItem::loadAfterLayout() {
  polish();
  update();
  if (!noFrame_.isActive()) noFrame_.start(0);
}

void ImageItem::updatePolish() {
  // Its layout may be polished after it.
  const bool hasSize = widthValid() && heightValid() && !size().isEmpty();
  isInLayout() && !hasSize ? layoutSettled_.start(0) : load();
}

bool ImageItem::isInLayout() const {
  return parentItem() != nullptr && parentItem()->inherits("QQuickLayout");
}

// As with `Image`, even when it is hidden, since what shows it may be waiting for the picture.
void ImageItem::load() {
  layoutSettled_.stop();
  noFrame_.stop();
  if (!picture_) return;
  onScreen_ = OnScreen::of(*this);
  applyLook();
  const qreal ratio = window() != nullptr ? window()->effectiveDevicePixelRatio() : 1;
  const QSize windowSize = window() != nullptr ? window()->size() * ratio : QSize();
  picture_->setInSight(onScreen_.isInSight());
  picture_->showIn(sizing().frame(onScreen_.scale, ratio, windowSize.expandedTo({512, 512}),
                                  !smooth() || hasBeenRealigned_));
}

// No signal tells an item that an ancestor has been scaled or scrolled, but either makes a frame.
void ImageItem::followScene() {
  if (picture_ && picture_->request() && !noFrame_.isActive() && OnScreen::of(*this) != onScreen_)
    load();
}

ItemSizing ImageItem::sizing() const {
  return {size(),
          widthValid(),
          heightValid(),
          sourceSize_,
          placement().fit,
          shape(),
          picture_ && picture_->image().original.scalable};
}

Placement ImageItem::placement() const {
  const Fit fit = fillMode_ == Stretch              ? Fit::Fill
                  : fillMode_ == PreserveAspectCrop ? Fit::Cover
                                                    : Fit::Contain;
  return {
      fit, {fractionFor(horizontalAlignment_, 0.5), fractionFor(verticalAlignment_, 0.5)}, radius_};
}

FocalPoint ImageItem::focalPoint() const {
  const auto inside = [](qreal value) { return qIsNaN(value) ? 0.5 : std::clamp(value, 0.0, 1.0); };
  return {fractionFor(horizontalAlignment_, inside(focalPoint_.x())),
          fractionFor(verticalAlignment_, inside(focalPoint_.y()))};
}

QSize ImageItem::sourceSize() const { return sourceSize_.isNull() ? shape() : sourceSize_; }

void ImageItem::setSourceSize(QSize size) {
  // Setting one side reads the other from the property first.
  const QSize before = sourceSize();
  if (size.width() == before.width() && size.height() != before.height())
    size.setWidth(sourceSize_.width());
  if (size.height() == before.height() && size.width() != before.width())
    size.setHeight(sourceSize_.height());
  sourceSize_ = size.expandedTo({0, 0});
  Q_EMIT sourceSizeChanged();
  updateImplicitSize();
  loadAfterLayout();
}

QSizeF ImageItem::paintedSize() const {
  return shape().isEmpty() ? QSizeF(0, 0) : placed(shape(), boundingRect(), placement()).size();
}

void ImageItem::updateImplicitSize() {
  const QSizeF size = sizing().implicitSize();
  setImplicitSize(size.width(), size.height());
  Q_EMIT paintedGeometryChanged();
}

void ImageItem::setProgress(qreal progress) {
  if (std::exchange(progress_, progress) != progress) Q_EMIT progressChanged();
}

void ImageItem::geometryChange(const QRectF& now, const QRectF& before) {
  QQuickPaintedItem::geometryChange(now, before);
  if (now.size() == before.size()) return;
  updateImplicitSize();
  loadAfterLayout();
}

void ImageItem::itemChange(ItemChange change, const ItemChangeData& data) {
  QQuickPaintedItem::itemChange(change, data);
  if (change == ItemSceneChange) {
    disconnect(eachFrame_);
    if (data.window == nullptr) return;
    eachFrame_ = connect(data.window, &QQuickWindow::afterAnimating, this, &ImageItem::followScene);
  }
  if (change == ItemSceneChange || change == ItemVisibleHasChanged ||
      change == ItemDevicePixelRatioHasChanged)
    loadAfterLayout();
}

void ImageItem::notePainted() {
  if (onScreen_.isInWindow) picture_->notePainted();
}

QSGNode* ImageItem::updatePaintNode(QSGNode* old, UpdatePaintNodeData* /*data*/) {
  if (!picture_) return old;
  auto* node = static_cast<ImageNode*>(old);
  if (node == nullptr) {
    node = new ImageNode([item = QPointer<ImageItem>(this)] {
      guiExecutor()->post([item] { item ? item->notePainted() : void(); });
    });
  }
  std::vector<Layer> layers = picture_->layers();
  for (Layer& layer : layers) layer.focalPoint = focalPoint();
  ImageNode::Look look{
      boundingRect(), placement(), window()->effectiveDevicePixelRatio(), smooth(), {}};
  look.mirror.setFlag(QSGImageNode::MirrorHorizontally, mirror_);
  look.mirror.setFlag(QSGImageNode::MirrorVertically, mirrorVertically_);
  if (radius_ > 0 || lender_ != nullptr || fillColor().alpha() > 0) {
    node->update(*window(), {{}, composed(layers, look, onScreen_.scale, fillColor())},
                 {look.area, {Fit::Fill}, look.ratio, look.smooth, {}, lender_ == nullptr});
  } else {
    node->update(*window(), layers, look);
  }
  node->setReporting(picture_->isMoving());
  if (lender_ != nullptr) {
    lender_->setTexture(node->topTexture());
    // The effect draws it, while the item itself is most likely hidden.
    if (picture_->isMoving() && onScreen_.isInSight())
      QMetaObject::invokeMethod(this, &ImageItem::notePainted, Qt::QueuedConnection);
  }
  return node;
}

QSGTextureProvider* ImageItem::textureProvider() const {
  // NOLINTBEGIN(bugprone-parent-virtual-call): that of `layer.enabled`, and not the painted one.
  if (QQuickItem::isTextureProvider()) return QQuickItem::textureProvider();
  // NOLINTEND(bugprone-parent-virtual-call)
  if (lender_ == nullptr) {
    lender_ = new TextureLender;
    QMetaObject::invokeMethod(const_cast<ImageItem*>(this), &QQuickItem::update,
                              Qt::QueuedConnection);
  }
  return lender_;
}

void ImageItem::releaseResources() {
  if (lender_ != nullptr) std::exchange(lender_, nullptr)->deleteLater();
}

void ImageItem::invalidateSceneGraph() { delete std::exchange(lender_, nullptr); }

}  // namespace triptych::qt::detail
