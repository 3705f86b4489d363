#pragma once

#include <QBasicTimer>
#include <QElapsedTimer>
#include <QObject>
#include <functional>

#include "loader/qt/gui/layers.h"
#include "triptych/animation_player.h"

namespace triptych::qt::detail {

/// What a view shows from moment to moment. It fades from one layer to the next, and plays an
/// animation for as long as that is painted.
class TRIPTYCH_API Presenter : public QObject {
 public:
  explicit Presenter(std::function<void()> onChanged) : onChanged_(std::move(onChanged)) {}

  /// These three do not call back.
  void show(Layer layer, std::optional<AnimationPlayer> player = {});
  void fadeFrom(Layer earlier, std::chrono::milliseconds duration);
  /// Ends a fade, and stands still until it is painted again.
  void pause();

  /// Its image is null if there is nothing to show.
  const Layer& layer() const { return shown_; }
  /// The lower first. Either may have no image.
  std::vector<Layer> layersWith(Layer top) const;

  bool isMoving(bool playing) const { return sinceFade_.isValid() || (player_ && playing); }
  /// Keeps a fade going, and an animation if it is `playing`.
  void notePainted(bool playing);

 private:
  void timerEvent(QTimerEvent* event) override;
  qreal fadeProgress() const;

  const std::function<void()> onChanged_;
  Layer shown_, fadingOut_;
  QElapsedTimer sinceFade_;  // Invalid unless it is fading.
  std::chrono::milliseconds fadeDuration_{};
  std::optional<AnimationPlayer> player_;
  bool isPlaying_ = false;
  QBasicTimer tick_;
};

}  // namespace triptych::qt::detail
