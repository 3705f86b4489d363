#include "loader/qt/gui/presenter.h"

#include "triptych/qt/gui.h"

namespace triptych::qt::detail {
namespace {

using std::chrono::milliseconds;

// Views that wake in the same tick are repainted together.
int millisToTickAfter(milliseconds wait) {
  constexpr milliseconds kTick(16);
  const auto now =
      std::chrono::floor<milliseconds>(std::chrono::steady_clock::now().time_since_epoch());
  const milliseconds due = now + std::max(wait, milliseconds(1));
  return static_cast<int>(((due + kTick - milliseconds(1)) / kTick * kTick - now).count());
}

}  // namespace

void Presenter::show(Layer layer, std::optional<AnimationPlayer> player) {
  shown_ = std::move(layer);
  player_ = std::move(player);
}

void Presenter::fadeFrom(Layer earlier, milliseconds duration) {
  if (duration <= milliseconds(0)) return;
  fadingOut_ = std::move(earlier);
  fadeDuration_ = duration;
  sinceFade_.start();
}

void Presenter::pause() {
  tick_.stop();
  sinceFade_.invalidate();
  fadingOut_ = {};
}

qreal Presenter::fadeProgress() const {
  if (!sinceFade_.isValid() || sinceFade_.elapsed() >= fadeDuration_.count()) return 1;
  return static_cast<qreal>(sinceFade_.elapsed()) / static_cast<qreal>(fadeDuration_.count());
}

std::vector<Layer> Presenter::layersWith(Layer top) const {
  const qreal progress = top.opacity = fadeProgress();
  Layer below = progress < 1 ? fadingOut_ : Layer();
  // It stays nearly whole until late, so that the background does not show through.
  below.opacity = 1 - progress * progress * progress;
  return {std::move(below), std::move(top)};
}

void Presenter::notePainted(bool playing) {
  isPlaying_ = playing;
  if (tick_.isActive()) return;
  const std::optional<milliseconds> wait = sinceFade_.isValid() ? milliseconds(0)
                                           : player_ && playing ? player_->untilNextFrame()
                                                                : std::nullopt;
  if (wait) tick_.start(millisToTickAfter(*wait), Qt::PreciseTimer, this);
}

void Presenter::timerEvent(QTimerEvent* /*event*/) {
  tick_.stop();
  bool changed = sinceFade_.isValid();
  if (fadeProgress() >= 1) pause();
  if (BitmapPtr frame = player_ && isPlaying_ ? player_->frame() : nullptr;
      frame && frame->pixels().data() != shown_.image.constBits()) {
    shown_.image = toQImage(std::move(frame));
    changed = true;
  }
  changed ? onChanged_() : notePainted(isPlaying_);
}

}  // namespace triptych::qt::detail
