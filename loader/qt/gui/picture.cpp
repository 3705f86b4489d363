#include "loader/qt/gui/picture.h"

#include <QPointer>

#include "loader/qt/gui/network_watch.h"

namespace triptych::qt::detail {
namespace {

// A drag passes through many sizes, and need not load at each.
constexpr int kReloadDelayMillis = 80;

QSize shapeOf(const Image& image, const Rendition& rendition) {
  const QSize original(image.original.size.width, image.original.size.height);
  if (rendition.transformations.empty()) return original;
  return QSize(image.bitmap->width(), image.bitmap->height())
      .scaled(original, Qt::KeepAspectRatio)
      .expandedTo({1, 1});
}

// A drawing has as many pixels as anyone asks for.
Size detailOf(const ImageInfo& original) {
  if (!original.scalable) return original.size;
  const QSize size = QSize(original.size.width, original.size.height)
                         .scaled(1 << 20, 1 << 20, Qt::KeepAspectRatio)
                         .expandedTo({1, 1});
  return {size.width(), size.height()};
}

}  // namespace

class Picture::Receiver : public Target {
 public:
  explicit Receiver(Picture& picture) : picture(&picture) {}

  Picture* picture;  ///< Null once it no longer listens.
  bool hasEnded = false;

 private:
  bool wantsPreviewsIfSlow() const override {
    return picture != nullptr && !picture->image_.bitmap && picture->previous_.image.isNull();
  }
  void onStart(const BitmapPtr& placeholder) override {
    if (picture != nullptr && picture->presenter_.layer().image.isNull())
      picture->onStandIn(picture->layerOf(placeholder, Layer::Scale::ToCover));
  }
  void onPreview(const BitmapPtr& preview) override {
    if (picture != nullptr) picture->onStandIn(picture->layerOf(preview));
  }
  void onImageSize(Size original) override {
    if (picture != nullptr && picture->shape_.isEmpty() &&
        picture->request_->rendition().transformations.empty())
      picture->announce(picture->status_, {original.width, original.height});
  }
  void onProgress(const Progress& progress) override {
    if (picture == nullptr || !picture->hooks_.onProgress) return;
    std::function(picture->hooks_.onProgress)(progress);
  }
  void onSuccess(const Image& image) override {
    hasEnded = true;
    if (picture != nullptr) picture->onLoaded(image);
  }
  void onFailure(const Error& error, const BitmapPtr& errorImage) override {
    hasEnded = true;
    if (picture != nullptr) picture->onFailed(error, errorImage);
  }
};

Picture::Picture(LoaderRef loader, Hooks hooks)
    : loader_(std::move(loader)), hooks_(std::move(hooks)) {}

Picture::~Picture() { suspend(); }

void Picture::setRequest(std::optional<Request> request) {
  suspend();
  disconnect(retry_);
  const bool isSame = request && request_ && request->hasSameSource(*request_);
  request_ = std::move(request);
  asked_.reset();
  error_.clear();
  errorKind_.reset();
  hasLoaded_ = hasRestarted_ = hasAllThePixels_ = false;
  if (!isSame || !image_.bitmap) {
    if (image_.bitmap) previous_ = presenter_.layer();
    if (!request_ || !style.crossfades) previous_ = {};
    image_ = {};
    presenter_.show({});
  }
  announce(request_ ? Status::Loading : Status::Null,
           isSame || !previous_.image.isNull() ? shape_ : QSize(0, 0));
}

void Picture::reload() {
  const QPointer<Picture> alive(this);
  const std::optional<Frame> wanted = wanted_;
  setRequest(request_);
  if (alive && wanted) showIn(*wanted);
}

void Picture::suspend() {
  if (isRunning()) asked_.reset();
  if (receiver_) receiver_->picture = nullptr;
  receiver_.reset();
  wanted_.reset();
  reloadTimer_.stop();
  presenter_.pause();
}

void Picture::release() {
  suspend();
  if (status_ == Status::Error || (presenter_.layer().image.isNull() && previous_.image.isNull()))
    return;
  asked_.reset();
  hasAllThePixels_ = false;
  image_ = {};
  previous_ = {};
  presenter_.show({});
  announce(Status::Loading, shape_);
}

void Picture::showIn(Frame frame) {
  const bool wasGuess = std::exchange(wasGuess_, false);
  if (!request_ || wanted_ == frame) return;
  wanted_ = frame;
  const bool mayCorrect = status_ != Status::Error && (hasLoaded_ || !asksAfresh());
  if (!asked_ || (wasGuess && mayCorrect)) return start(frame);
  if (betterFrame() && !reloadTimer_.isActive()) reloadTimer_.start(kReloadDelayMillis, this);
}

void Picture::follow(Sight sight, Frame frame) {
  setInSight(sight == Sight::InSight);
  if (sight <= Sight::Near) return showIn(frame);
  if (sight == Sight::Far) release();
}

void Picture::timerEvent(QTimerEvent* /*event*/) {
  reloadTimer_.stop();
  if (const std::optional<Frame> better = betterFrame()) start(*better);
}

bool Picture::isRunning() const { return receiver_ && !receiver_->hasEnded; }

bool Picture::asksAfresh() const {
  const CachePolicy policy = request_->getCachePolicy();
  return policy == CachePolicy::Reload || policy == CachePolicy::Revalidate;
}

std::optional<Frame> Picture::betterFrame() const {
  if (!wanted_ || !asked_ || wanted_ == asked_) return std::nullopt;
  // Another load takes over the download, unless it has to be one of its own. Only once, or a view
  // that keeps moving would never see its picture.
  if (status_ == Status::Loading) return asksAfresh() || hasRestarted_ ? std::nullopt : wanted_;
  if (status_ != Status::Ready || isRunning()) return std::nullopt;
  const Size original = detailOf(image_.original);
  const std::optional<Frame> next =
      nextFrame(*wanted_, *asked_, original, request_->rendition().transformations.empty());
  const bool isFutile =
      next && hasAllThePixels_ && next->fit == Fit::Contain && next->box.width >= original.width;
  return isFutile || next == asked_ ? std::nullopt : next;
}

bool Picture::isInMemoryFor(Frame frame) const {
  ImageLoader* loader = loader_.get();
  return loader != nullptr && request_ && loader->cache().peek(sizedFor(frame, *request_));
}

bool Picture::isOutdated() const {
  if (status_ != Status::Ready || isRunning() || !asked_ || loader_.get() == nullptr) return false;

  const std::optional<Image> cached = loader_.get()->cache().peek(sizedFor(*asked_, *request_));
  return wasCached_ && (!cached || cached->bitmap != image_.bitmap);
}

Priority Picture::priority() const {
  return std::min(request_->getPriority(), isInSight_ ? Priority::High : Priority::Low);
}

void Picture::setInSight(bool isInSight) {
  if (std::exchange(isInSight_, isInSight) != isInSight && isRunning())
    load_.setPriority(priority());
}

void Picture::setPriority(Priority priority) {
  if (request_) request_->priority(priority);
  if (isRunning()) load_.setPriority(this->priority());
}

void Picture::start(Frame frame) {
  if (!loader_.isSet())
    return onFailed({ErrorKind::Blocked, "the view has no loader: call setLoader"}, nullptr);
  if (loader_.get() == nullptr) return;
  hasRestarted_ = isRunning();
  asked_ = frame;
  Request request = sizedFor(frame, *request_);
  request.priority(priority()).executor(guiExecutor());
  if (hasLoaded_ && asksAfresh()) request.cachePolicy(CachePolicy::Default);
  const auto receiver = std::make_shared<Receiver>(*this);
  // It ends only once the new load has joined its download.
  const std::shared_ptr<Receiver> earlier = std::exchange(receiver_, receiver);
  if (earlier) earlier->picture = nullptr;
  // A memory hit is delivered inside this call, and may lead to another load or to our end.
  const LoadHandle handle = loader_.get()->load(request, receiver);
  if (receiver->picture != nullptr) load_ = handle;
}

Layer Picture::layerOf(const BitmapPtr& bitmap, Layer::Scale scale) const {
  return {toQImage(bitmap), scale, request_->rendition().focalPoint};
}

void Picture::onStandIn(Layer layer) {
  if (image_.bitmap || layer.image.isNull()) return;
  presenter_.show(std::move(layer));
  hooks_.onLookChanged();
}

void Picture::onLoaded(const Image& image) {
  if (!previous_.image.isNull() || (!image_.bitmap && image.source != Source::Memory))
    presenter_.fadeFrom(layer(), style.fade);
  // Sized URLs, or a server that is told the size, may have a larger one to give. Only asking
  // again, and getting the same, shows that there is none.
  hasAllThePixels_ = image_.bitmap && image_.original.size == image.original.size &&
                     image.bitmap->size() == image.original.size && !image.original.scalable &&
                     asked_->fit == Fit::Contain && asked_->box.width > image.original.size.width;
  hasLoaded_ = true;
  wasCached_ = image.source == Source::Memory || isInMemoryFor(*asked_);
  image_ = image;
  previous_ = {};
  std::optional<AnimationPlayer> player;
  if (image.animation && loader_.get() != nullptr) player.emplace(*loader_.get(), image);
  presenter_.show(layerOf(image.bitmap), std::move(player));
  if (image.isFallback) retryWhenNetworkIsBack();
  if (wanted_ != asked_) reloadTimer_.start(kReloadDelayMillis, this);
  announce(Status::Ready, shapeOf(image, request_->rendition()));
}

void Picture::onFailed(const Error& error, const BitmapPtr& errorImage) {
  if (error.kind == ErrorKind::Network || error.kind == ErrorKind::Timeout ||
      error.kind == ErrorKind::Tls)
    retryWhenNetworkIsBack();
  // If it was only for another size, what is there is better than an error.
  if (status_ == Status::Ready) return;
  error_ = QString::fromStdString(error.message);
  errorKind_ = error.kind;
  image_ = {};
  previous_ = {};
  presenter_.show({toQImage(errorImage)});
  announce(Status::Error, {0, 0});
}

void Picture::retryWhenNetworkIsBack() {
  disconnect(retry_);
  retry_ = whenNetworkIsBack(*this, [this] { reload(); });
}

// All is in place before the first hook runs.
void Picture::announce(Status status, QSize shape) {
  const bool statusChanged = std::exchange(status_, status) != status;
  const bool shapeChanged = std::exchange(shape_, shape) != shape;
  const QPointer<Picture> alive(this);
  hooks_.onLookChanged();
  if (alive && shapeChanged && hooks_.onShapeChanged) hooks_.onShapeChanged();
  if (alive && statusChanged && hooks_.onStatusChanged) std::function(hooks_.onStatusChanged)();
}

Layer Picture::layer() const {
  if (!previous_.image.isNull()) return previous_;
  if (!presenter_.layer().image.isNull()) return presenter_.layer();
  return status_ == Status::Error ? style.errorImage : style.placeholder;
}

void Picture::notePainted() {
  if (wanted_) presenter_.notePainted(style.playing);
}

}  // namespace triptych::qt::detail
