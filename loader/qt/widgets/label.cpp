#include "triptych/qt/label.h"

#include <QEvent>
#include <QLayout>

#include "loader/qt/widgets/label_content.h"
#include "loader/qt/widgets/label_control.h"
#include "loader/qt/widgets/label_layout.h"
#include "loader/qt/widgets/object_type.h"
#include "loader/qt/widgets/scrolling.h"
#include "loader/qt/widgets/sight_watch.h"

namespace triptych::qt {
namespace {

using detail::LabelControl;
using detail::Picture;
using detail::Sight;

/// Keeps a picture in a label, which owns this.
class LabelImage : public QObject {
 public:
  static LabelImage& of(QLabel& label) {
    for (QObject* child : label.children()) {
      if (auto* found = detail::exactly<LabelImage>(child)) return *found;
    }
    return *new LabelImage(label);
  }

  ~LabelImage() override { detach(); }

  LoadHandle load(ImageLoader& loader, Request request) {
    giveBackIfTaken();
    detach();
    if (!content_) content_.emplace(label_);
    if (request.rendition().box) layout_.reset();
    lastSize_ = {};
    // Until it is known what stands in, so that the label's own text does not flash.
    isStarting_ = true;
    picture_.setLoader(detail::LoaderRef(loader));
    picture_.setRequest(std::move(request));
    const auto control = control_ = std::make_shared<LabelControl>(
        [this] { stop(); }, [this](Priority priority) { picture_.setPriority(priority); });
    if (label_.isVisible() && detail::scrollingOf(label_).area == nullptr) {
      examineIfNeeded();
      picture_.follow(Sight::InSight, frame());
    } else if (hasSize() && picture_.isInMemoryFor(frame())) {
      picture_.showIn(frame());
    }
    isStarting_ = false;
    draw();
    watch_.check();
    return LoadHandle(control);
  }

 private:
  explicit LabelImage(QLabel& label) : QObject(&label), label_(label) {
    label.installEventFilter(this);
  }

  bool eventFilter(QObject* /*watched*/, QEvent* event) override {
    if (event->type() != QEvent::Paint || !content_) return false;
    picture_.notePainted();
    if (!content_->isStillOurs() || (control_ && label_.devicePixelRatio() != ratio_))
      watch_.check();
    return false;
  }

  void detach() {
    if (!control_) return;
    control_->isPending = false;
    std::exchange(control_, nullptr)->isAttached = false;
  }

  void stop() {
    detach();
    picture_.setRequest(std::nullopt);
    content_->giveBack();
    if (label_.pixmap().isNull()) layout_.reset();
  }

  /// Returns whether the label is still ours to change.
  bool giveBackIfTaken() {
    if (content_ && !content_->isStillOurs()) {
      stop();
      content_.reset();
      layout_.reset();
    }
    return control_ && !control_->isCancelled;
  }

  void onSight(Sight sight) {
    if (!giveBackIfTaken()) return;
    if (sight == Sight::Hidden) {
      // It is with a page that is not shown, and most likely not at the top of that.
      const QScrollArea* area = detail::scrollingOf(label_).area;
      if (area != nullptr && label_.isVisibleTo(area)) return;
      sight = Sight::Near;
    }
    isSettled_ = true;
    if (label_.isVisible() && examineIfNeeded() && detail::scrollingOf(label_).directions) {
      draw();
      return watch_.check();
    }
    layout_.noteSettled();
    picture_.follow(sight, frame());
    draw();
  }

  bool examineIfNeeded() {
    if (layout_.hasExamined()) return false;
    if (!label_.isWindow() && label_.parentWidget()->layout() != nullptr)
      label_.parentWidget()->layout()->activate();
    layout_.examine(ownBox().has_value());
    picture_.noteFrameWasGuess();
    return true;
  }

  std::optional<Size> ownBox() const { return picture_.request()->rendition().box; }
  Size box() const {
    const std::optional<Size> own = ownBox();
    return own ? *own : layout_.box();
  }
  bool hasSize() const { return ownBox() || label_.testAttribute(Qt::WA_Resized); }

  detail::Frame frame() {
    ratio_ = label_.devicePixelRatio();
    return {detail::inDevicePixels(box(), ratio_), picture_.request()->rendition().fit};
  }

  void onLookChanged() {
    if (isStarting_ || !control_) return;
    if (content_->isStillOurs()) return draw();
    watch_.check();
  }

  void draw() {
    if (!control_ || control_->isCancelled) return;
    if (picture_.status() != Picture::Status::Loading) control_->isPending = false;
    const detail::Layer layer = picture_.layer();
    // A window that is about to be shown must not take its size from a guess.
    const bool awaitsLayout = !hasSize() && !isSettled_;
    if (layer.image.isNull() || awaitsLayout) return drawNothing();
    const QSizeF size = logicalSizeOf(layer);
    content_->show(pixmapOf(layer, (size * ratio_).toSize().expandedTo({1, 1})));
    const QSize shown = label_.pixmap().deviceIndependentSize().toSize();
    if (picture_.image().bitmap) lastSize_ = shown;
    layout_.noteShown(shown, ownBox().has_value());
  }

  void drawNothing() {
    std::optional<QSize> room;
    if (picture_.status() == Picture::Status::Loading && !lastSize_.isEmpty()) {
      room = lastSize_;
    } else if (picture_.status() == Picture::Status::Loading && !content_->hasOwn() &&
               (ownBox() || layout_.hasExamined())) {
      room = picture_.shape().isEmpty() ? layout_.roomToKeep(ownBox())
                                        : sizeFor(picture_.shape(), picture_.shape()).toSize();
    }
    if (!room) return content_->showOwn();
    content_->showBlank(*room);
    layout_.noteShown(*room, ownBox().has_value());
  }

  QPixmap pixmapOf(const detail::Layer& layer, QSize pixels) const {
    QImage image = layer.image;
    if (picture_.request()->rendition().fit != Fit::Fill) {
      const QRect area({}, pixels);
      const QRect cut =
          detail::mappingOf({image, detail::Layer::Scale::ToCover, layer.focalPoint}, area, {}, 1)
              .source.toRect();
      if (cut.size() != image.size() && !cut.isEmpty()) image = image.copy(cut);
    }
    const QSize error = image.size() - pixels;
    const bool isExact =
        error.width() <= 0 && error.height() <= 0 && error.width() >= -1 && error.height() >= -1;
    if (!isExact) image = image.scaled(pixels, Qt::IgnoreAspectRatio, Qt::SmoothTransformation);
    QPixmap pixmap = QPixmap::fromImage(image);
    pixmap.setDevicePixelRatio(ratio_);
    return pixmap;
  }

  QSizeF logicalSizeOf(const detail::Layer& layer) const {
    const QSize pixels = layer.image.size(), shape = picture_.shape();
    if (picture_.status() == Picture::Status::Error) return fitted(pixels, pixels);
    if (picture_.image().bitmap) {
      const Size original = picture_.image().original.size;
      return sizeFor(pixels, {original.width, original.height});
    }
    if (!lastSize_.isEmpty()) return lastSize_;
    return shape.isEmpty() ? sizeFor(pixels, {Request::kAny, Request::kAny})
                           : sizeFor(shape, shape);
  }

  QSizeF sizeFor(QSize shape, QSize original) const {
    const Size box = this->box();
    const bool isOpen = box.width == Request::kAny || box.height == Request::kAny;
    if (picture_.request()->rendition().fit == Fit::Contain || isOpen)
      return fitted(shape, original);
    return QSize(box.width, box.height);
  }

  // As in a browser, an image of 96 pixels is drawn at up to 96 logical ones.
  QSizeF fitted(QSizeF shape, QSize original) const {
    const Size box = this->box();
    const int longest = std::max(original.width(), original.height());
    if (std::min({box.width, box.height, longest}) == Request::kAny) return shape;
    return shape.scaled(std::min(box.width, longest), std::min(box.height, longest),
                        Qt::KeepAspectRatio);
  }

  QLabel& label_;
  std::optional<detail::LabelContent> content_;  // Nothing while the label is the program's.
  std::shared_ptr<LabelControl> control_;        // Null unless a request is in force.
  detail::LabelLayout layout_{label_};
  detail::SightWatch watch_{label_, [this](Sight sight) { onSight(sight); }};
  Picture picture_{{}, {[this] { onLookChanged(); }}};
  QSize lastSize_;  // Of the image, whose room is kept while it is far from the viewport.
  qreal ratio_ = 1;
  bool isStarting_ = false;
  bool isSettled_ = false;  // The event loop has run, so any layout that is to come has come.
};

}  // namespace

LoadHandle load(ImageLoader& loader, Request request, QLabel* label) {
  if (label == nullptr) throw std::invalid_argument("the label is null");
  return LabelImage::of(*label).load(loader, std::move(request));
}

}  // namespace triptych::qt
