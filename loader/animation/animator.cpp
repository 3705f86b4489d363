#include "loader/animation/animator.h"

#include <vector>

#include "loader/animation/playback.h"

namespace triptych::detail {

std::shared_ptr<Playback> Animator::play(const DecodedImage& image) {
  const std::lock_guard lock(mutex_);
  std::weak_ptr<Playback>& known = playbacks_[image.animation.get()];
  std::shared_ptr<Playback> playback = known.lock();
  if (playback) return playback;
  // In a forked child its locks may be held, and nobody waits for its memory.
  known = playback = {new Playback(shared_from_this(), image), [](const Playback* ended) {
                        if (!ended->isInherited()) delete ended;
                      }};
  return playback;
}

void Animator::forget(const Animation* animation) {
  const std::lock_guard lock(mutex_);
  const auto found = playbacks_.find(animation);
  if (found != playbacks_.end() && found->second.expired()) playbacks_.erase(found);
}

bool Animator::post(Task task) {
  const std::lock_guard lock(mutex_);
  if (closed_ || !workers_.post(task)) return false;
  hasPosted_ = true;
  if (!std::exchange(isSwept_, true)) askForSweeps_();
  return true;
}

bool Animator::releaseIdle() {
  std::vector<std::shared_ptr<Playback>> all;
  std::unique_lock lock(mutex_);
  hasPosted_ = false;
  all.reserve(playbacks_.size());
  for (const auto& [animation, playback] : playbacks_) all.push_back(playback.lock());
  lock.unlock();
  bool holdsAny = false;
  for (const std::shared_ptr<Playback>& playback : all)
    holdsAny |= playback && playback->releaseIfIdle();
  all.clear();
  lock.lock();
  return isSwept_ = holdsAny || hasPosted_;
}

void Animator::close() {
  {
    const std::lock_guard lock(mutex_);
    closed_ = true;
  }
  workers_.stop();
}

}  // namespace triptych::detail
