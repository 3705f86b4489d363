#pragma once

#include <QBasicTimer>
#include <functional>

#include "loader/qt/gui/presenter.h"
#include "loader/qt/gui/sizing.h"
#include "triptych/qt/gui.h"

namespace triptych::qt::detail {

/// A loader that a view may outlive, or none.
class LoaderRef {
 public:
  LoaderRef() = default;
  explicit LoaderRef(ImageLoader& loader) : loader_(&loader), lifetime_(loader.lifetime()) {}

  bool isSet() const { return loader_ != nullptr; }
  /// Null once it has gone.
  ImageLoader* get() const { return lifetime_.stop_requested() ? nullptr : loader_; }

 private:
  ImageLoader* loader_ = nullptr;
  std::stop_token lifetime_;
};

/// What every kind of view does with an image: load it for a frame, load it again when that changes
/// or the network comes back, and keep something to show meanwhile.
class TRIPTYCH_API Picture : public QObject {
 public:
  enum class Status { Null, Ready, Loading, Error };

  struct Hooks {
    std::function<void()> onLookChanged;
    std::function<void()> onShapeChanged{};
    /// These may destroy the picture.
    std::function<void()> onStatusChanged{};
    std::function<void(const Progress&)> onProgress{};
  };
  struct Style {
    Layer placeholder, errorImage;
    std::chrono::milliseconds fade{};
    /// The picture stays until that of the next source is ready, and then fades into it.
    bool crossfades = false;
    bool playing = true;
  };

  Picture(LoaderRef loader, Hooks hooks);
  ~Picture() override;

  /// For the loads that start from now on.
  void setLoader(LoaderRef loader) { loader_ = std::move(loader); }
  /// Loads nothing until `showIn`. If the source is the same, what is shown stays meanwhile.
  void setRequest(std::optional<Request> request);
  const std::optional<Request>& request() const { return request_; }
  /// Asks the loader again.
  void reload();

  /// Call whenever the view's frame may have changed.
  void showIn(Frame frame);
  /// `showIn` if it is near enough. If it is far, it cancels and gives up its pixels, so that it is
  /// loading again, but keeps its shape.
  void follow(Sight sight, Frame frame);
  /// The frame so far was a guess, so the next is loaded at once, and exactly.
  void noteFrameWasGuess() { wasGuess_ = asked_.has_value(); }
  bool isInMemoryFor(Frame frame) const;
  /// What is out of sight loads at `Priority::Low` at most.
  void setInSight(bool isInSight);
  void setPriority(Priority priority);
  /// Cancels and stands still until the next `showIn`.
  void suspend();

  Status status() const { return status_; }
  /// Empty unless the status is `Error`.
  const QString& errorString() const { return error_; }
  std::optional<ErrorKind> errorKind() const { return errorKind_; }
  /// Its bitmap is null until something has loaded.
  const Image& image() const { return image_; }
  /// The original's size, as transformations leave it. Empty until the header has arrived.
  QSize shape() const { return shape_; }
  /// Whether what it shows has since been evicted or replaced.
  bool isOutdated() const;

  /// What is on top. Its image is null if there is nothing to show.
  Layer layer() const;
  /// Changes nothing, so Qt Quick may call it from its render thread.
  std::vector<Layer> layers() const { return presenter_.layersWith(layer()); }
  bool isMoving() const { return presenter_.isMoving(style.playing); }
  /// Keeps a fade or an animation going. What is not painted stops.
  void notePainted();

  Style style;

 private:
  class Receiver;

  void timerEvent(QTimerEvent* event) override;
  void start(Frame frame);
  void release();
  bool isRunning() const;
  bool asksAfresh() const;
  Priority priority() const;
  std::optional<Frame> betterFrame() const;
  Layer layerOf(const BitmapPtr& bitmap, Layer::Scale scale = Layer::Scale::ByTheFit) const;
  void onStandIn(Layer layer);
  void onLoaded(const Image& image);
  void onFailed(const Error& error, const BitmapPtr& errorImage);
  void retryWhenNetworkIsBack();
  void announce(Status status, QSize shape);

  LoaderRef loader_;
  const Hooks hooks_;

  std::optional<Request> request_;
  std::optional<Frame> wanted_;  // Nothing while suspended.
  std::optional<Frame> asked_;   // Of the load that is running, or ended last.
  std::shared_ptr<Receiver> receiver_;
  LoadHandle load_;
  bool isInSight_ = true;
  bool hasLoaded_ = false;  // Since the request was given.
  bool hasRestarted_ = false;
  bool hasAllThePixels_ = false;
  bool wasCached_ = false;
  bool wasGuess_ = false;
  QBasicTimer reloadTimer_;
  QMetaObject::Connection retry_;

  Status status_ = Status::Null;
  QString error_;
  std::optional<ErrorKind> errorKind_;
  Image image_;
  QSize shape_{0, 0};
  Layer previous_;  // Of the last source, until a crossfade.
  Presenter presenter_{hooks_.onLookChanged};
};

}  // namespace triptych::qt::detail
