#include "triptych/animation_player.h"

#include "loader/animation/playback.h"
#include "loader/api/engine.h"

namespace triptych {

AnimationPlayer::AnimationPlayer(ImageLoader& loader, const DecodedImage& image)
    : first_(image.bitmap) {
  if (image.animation && loader.engine_->ready()) playback_ = loader.engine_->animator->play(image);
}

BitmapPtr AnimationPlayer::frame() const {
  return playback_ && !playback_->isInherited() ? playback_->advance() : first_;
}

std::optional<std::chrono::milliseconds> AnimationPlayer::untilNextFrame() const {
  return playback_ && !playback_->isInherited() ? playback_->untilNextFrame() : std::nullopt;
}

}  // namespace triptych
