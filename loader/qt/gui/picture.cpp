#include "loader/qt/gui/picture.h"

#include <QTimerEvent>

namespace triptych::qt::detail {
namespace {

using std::chrono::milliseconds;

// A drag passes through many sizes, and need not load at each.
constexpr int kReloadDelayMillis = 80;
constexpr milliseconds kTick(16);

// Views that wake in the same tick are repainted together.
int millisToTickAfter(milliseconds wait) {
  const auto now =
      std::chrono::floor<milliseconds>(std::chrono::steady_clock::now().time_since_epoch());
  const milliseconds due = now + std::max(wait, milliseconds(1));
  return static_cast<int>(((due + kTick - milliseconds(1)) / kTick * kTick - now).count());
}

}  // namespace

class Picture::Receiver : public Target {
 public:
  explicit Receiver(Picture& picture) : picture(&picture) {}

  Picture* picture;  ///< Null once it no longer listens.
  bool hasEnded = false;

 private:
  bool wantsPreviewsIfSlow() const override {
    return picture != nullptr && !picture->image_.bitmap;
  }
  void onStart(const BitmapPtr& placeholder) override {
    if (picture != nullptr && picture->shown_.image.isNull()) picture->onStandIn(placeholder, true);
  }
  void onPreview(const BitmapPtr& preview) override {
    if (picture != nullptr) picture->onStandIn(preview, false);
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

Picture::Picture(ImageLoader& loader, std::stop_token lifetime, Hooks hooks)
    : loader_(loader), lifetime_(std::move(lifetime)), hooks_(std::move(hooks)) {}

Picture::~Picture() { suspend(); }

void Picture::setRequest(std::optional<Request> request) {
  suspend();
  const bool isSame = request && request_ && request->hasSameSource(*request_) && image_.bitmap;
  request_ = std::move(request);
  asked_.reset();
  error_.clear();
  hasAllThePixels_ = false;
  if (!isSame) {
    image_ = {};
    shown_ = {};
    player_.reset();
    frame_.reset();
    hooks_.onLookChanged();
  }
  setStatus(request_ ? Status::Loading : Status::Null);
}

void Picture::suspend() {
  if (receiver_ && !receiver_->hasEnded) asked_.reset();
  if (receiver_) receiver_->picture = nullptr;
  receiver_.reset();
  guessReceiver_.reset();
  wanted_.reset();
  reloadTimer_.stop();
  frameTimer_.stop();
  sinceLoaded_.invalidate();
  fadingOut_ = {};
}

LoadHandle Picture::showIn(Frame frame) {
  if (!request_ || wanted_ == frame) return {};
  wanted_ = frame;
  if (!asked_) return start(frame);
  if (betterFrame() && !reloadTimer_.isActive()) reloadTimer_.start(kReloadDelayMillis, this);
  return {};
}

void Picture::correctFrame(Frame frame) {
  wanted_ = frame;
  if (!request_ || asked_ == frame || status_ == Status::Error) return;
  if (receiver_ && !receiver_->hasEnded) {
    receiver_->picture = nullptr;
    guessReceiver_ = std::move(receiver_);
    guessLoad_ = load_;
  }
  start(frame);
}

bool Picture::wasCancelledByItsHandle() {
  const std::shared_ptr<Receiver> guess = std::move(guessReceiver_);
  if (!guess || guess->hasEnded || guessLoad_.cancel()) return false;
  request_.reset();
  return true;
}

std::optional<Frame> Picture::betterFrame() const {
  if (!wanted_ || !asked_ || status_ != Status::Ready || (receiver_ && !receiver_->hasEnded))
    return std::nullopt;
  const Size original = image_.original.size;
  const std::optional<Frame> next =
      nextFrame(*wanted_, *asked_, original, request_->rendition().transformations.empty());
  const bool isFutile =
      next && hasAllThePixels_ && next->fit == Fit::Contain && next->box.width >= original.width;
  return isFutile || next == asked_ ? std::nullopt : next;
}

LoadHandle Picture::start(Frame frame) {
  if (lifetime_.stop_requested()) return {};
  asked_ = frame;
  Request request = *request_;
  if (frame.box != Size{Request::kAny, Request::kAny})
    request.size(frame.box.width, frame.box.height);
  request.fit(frame.fit).pixelFormat(PixelFormat::BgraPremultiplied).executor(guiExecutor());
  const auto receiver = receiver_ = std::make_shared<Receiver>(*this);
  // A memory hit is delivered inside this call, and may lead to another load or to our end.
  const LoadHandle handle = loader_.load(request, receiver);
  if (receiver->picture != nullptr) load_ = handle;
  return handle;
}

void Picture::onStandIn(const BitmapPtr& bitmap, bool isPlaceholder) {
  if (image_.bitmap || !bitmap) return;
  shown_ = {toQImage(bitmap), isPlaceholder};
  hooks_.onLookChanged();
}

void Picture::onLoaded(const Image& image) {
  if (wasCancelledByItsHandle()) return;
  if (!image_.bitmap && image.source != Source::Memory && style.fade > milliseconds(0)) {
    fadingOut_ = layer();
    sinceLoaded_.start();
  }
  // Sized URLs may have a wider one to give, so only asking again shows that there is none.
  hasAllThePixels_ = image_.bitmap && image.bitmap->size() == image.original.size &&
                     !image.original.scalable && asked_->fit == Fit::Contain &&
                     asked_->box.width > image.original.size.width;
  image_ = image;
  if (image.animation) {
    player_.emplace(loader_, image);
  } else {
    player_.reset();
  }
  shown_ = {toQImage(frame_ = image.bitmap)};
  const Status before = std::exchange(status_, Status::Ready);
  if (betterFrame()) reloadTimer_.start(kReloadDelayMillis, this);
  hooks_.onLookChanged();
  status_ = before;
  setStatus(Status::Ready);
}

void Picture::onFailed(const Error& error, const BitmapPtr& errorImage) {
  // If it was only for another size, what is there is better than an error.
  if (wasCancelledByItsHandle() || status_ == Status::Ready) return;
  error_ = QString::fromStdString(error.message);
  image_ = {};
  player_.reset();
  shown_ = {toQImage(errorImage)};
  const Status before = std::exchange(status_, Status::Error);
  hooks_.onLookChanged();
  status_ = before;
  setStatus(Status::Error);
}

void Picture::setStatus(Status status) {
  if (std::exchange(status_, status) != status && hooks_.onStatusChanged)
    std::function(hooks_.onStatusChanged)();
}

Picture::Layer Picture::layer() const {
  if (!shown_.image.isNull()) return shown_;
  return status_ == Status::Error ? Layer{style.errorImage} : Layer{style.placeholder, true};
}

qreal Picture::fadeProgress() const {
  if (!sinceLoaded_.isValid() || sinceLoaded_.elapsed() >= style.fade.count()) return 1;
  return static_cast<qreal>(sinceLoaded_.elapsed()) / static_cast<qreal>(style.fade.count());
}

void Picture::paint(QPainter& painter, const QRectF& area, Fit fit) const {
  painter.save();
  painter.setRenderHints(QPainter::SmoothPixmapTransform | QPainter::Antialiasing);
  const qreal progress = fadeProgress(), opacity = painter.opacity();
  if (progress < 1) {
    // The old one stays nearly whole until late, so that the background does not show through.
    painter.setOpacity(opacity * (1 - progress * progress * progress));
    paintLayer(painter, fadingOut_, area, fit);
    painter.setOpacity(opacity * progress);
  }
  paintLayer(painter, layer(), area, fit);
  painter.restore();
}

void Picture::paintLayer(QPainter& painter, const Layer& layer, const QRectF& area, Fit fit) const {
  const QImage& image = layer.image;
  if (image.isNull() || area.isEmpty()) return;
  QRectF whole = placed(image.size(), area, layer.isPlaceholder ? Fit::Cover : fit);
  // Pixel for pixel if it can be, since half a pixel of offset would only blur.
  const qreal ratio = painter.deviceTransform().m11();
  if (std::abs(whole.width() * ratio - image.width()) < 1.5 &&
      std::abs(whole.height() * ratio - image.height()) < 1.5) {
    whole = {(whole.topLeft() * ratio).toPoint().toPointF() / ratio, QSizeF(image.size()) / ratio};
  }
  const QRectF visible = whole & area;
  QTransform toArea = QTransform::fromTranslate(whole.x(), whole.y());
  toArea.scale(whole.width() / image.width(), whole.height() / image.height());
  if (style.cornerRadius <= 0)
    return painter.drawImage(visible, image, toArea.inverted().mapRect(visible));

  QBrush brush(image);
  brush.setTransform(toArea.scale(image.devicePixelRatio(), image.devicePixelRatio()));
  painter.setPen(Qt::NoPen);
  painter.setBrush(brush);
  const qreal radius = std::min({style.cornerRadius, visible.width() / 2, visible.height() / 2});
  painter.drawRoundedRect(visible, radius, radius);
}

void Picture::notePainted() {
  if (frameTimer_.isActive() || !wanted_) return;
  const std::optional<milliseconds> wait = sinceLoaded_.isValid()     ? milliseconds(0)
                                           : player_ && style.playing ? player_->untilNextFrame()
                                                                      : std::nullopt;
  if (wait) frameTimer_.start(millisToTickAfter(*wait), Qt::PreciseTimer, this);
}

void Picture::timerEvent(QTimerEvent* event) {
  if (event->timerId() == reloadTimer_.timerId()) {
    reloadTimer_.stop();
    if (const std::optional<Frame> better = betterFrame()) start(*better);
    return;
  }
  frameTimer_.stop();
  bool changed = sinceLoaded_.isValid();
  if (changed && fadeProgress() >= 1) {
    sinceLoaded_.invalidate();
    fadingOut_ = {};
  }
  if (BitmapPtr frame = player_ && style.playing ? player_->frame() : frame_; frame != frame_) {
    shown_ = {toQImage(frame_ = std::move(frame))};
    changed = true;
  }
  changed ? hooks_.onLookChanged() : notePainted();
}

}  // namespace triptych::qt::detail
