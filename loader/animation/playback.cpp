#include "loader/animation/playback.h"

#include "loader/runtime/guarded.h"

namespace triptych::detail {
namespace {

using std::chrono::milliseconds;

constexpr int kFramesAhead = 3;
// A small animation, such as an emote, is decoded once and not on every loop.
constexpr std::uint64_t kMostBytesOfWholeLoop = std::uint64_t{1} << 20;
// Draws that are merely out of step with the frames lose no time.
constexpr milliseconds kMostLatenessMadeUp(50);
constexpr milliseconds kLeastWaitForLateFrame(5);
constexpr milliseconds kWaitForMemory(250);
// Finding its place again must not keep a worker from the other animations.
constexpr int kMostFramesSkippedAtOnce = 8;

}  // namespace

Playback::Playback(std::shared_ptr<Animator> animator, const DecodedImage& image)
    : animator_(std::move(animator)),
      animation_(image.animation),
      keepsEveryFrame_(image.bitmap->byteCount() * animation_->frameCount() <=
                       kMostBytesOfWholeLoop),
      memoryNeeded_(animation_->readerByteCount() +
                    image.bitmap->byteCount() *
                        (keepsEveryFrame_ ? animation_->frameCount() : kFramesAhead + 1)),
      frames_(animation_->frameCount()) {
  frames_.front() = image.bitmap;
}

Playback::~Playback() {
  if (hasMemory_) animator_->budget().unreserve(memoryNeeded_);
  animator_->forget(animation_.get());
}

std::optional<int> Playback::frameAhead(int steps) const {
  const auto count = static_cast<int>(frames_.size());
  const int loops = animation_->loopCount();
  if (count == 1 || (loops > 0 && loopsPlayed_ + (current_ + steps) / count >= loops))
    return std::nullopt;
  return (current_ + steps) % count;
}

std::optional<int> Playback::firstMissing() const {
  for (int steps = 1; steps <= kFramesAhead; ++steps) {
    const std::optional<int> frame = frameAhead(steps);
    if (!frame || !frames_[*frame]) return frame;
  }
  return std::nullopt;
}

void Playback::stepTo(int frame) {
  if (!keepsEveryFrame_ && current_ != 0 && std::ssize(frames_) > kFramesAhead + 1)
    frames_[current_].reset();
  if (frame == 0 && animation_->loopCount() > 0) ++loopsPlayed_;
  current_ = frame;
}

BitmapPtr Playback::advance() {
  const TimePoint now = animator_->now();
  const std::lock_guard lock(mutex_);
  wasDrawn_ = true;
  // The second case is a clock that has been set back.
  if (!due_ || *due_ > now + animation_->delay(current_)) due_ = now + animation_->delay(current_);
  for (auto next = frameAhead(1); now >= *due_ && next && frames_[*next]; next = frameAhead(1)) {
    stepTo(*next);
    due_ = (now - *due_ > kMostLatenessMadeUp ? now : *due_) + animation_->delay(current_);
  }
  askForFrames();
  return frames_[current_];
}

std::optional<milliseconds> Playback::untilNextFrame() {
  const TimePoint now = animator_->now();
  const std::lock_guard lock(mutex_);
  const std::optional<int> next = frameAhead(1);
  if (!next || (!frames_[*next] && animator_->isClosed())) return std::nullopt;
  if (!due_) return milliseconds(0);
  const milliseconds least = frames_[*next] ? milliseconds(0)
                             : isWorking_   ? kLeastWaitForLateFrame
                                            : kWaitForMemory;
  return std::max(least, std::min(*due_ - now, animation_->delay(current_)));
}

void Playback::askForFrames() {
  if (isWorking_ || !firstMissing()) return;
  hasMemory_ = hasMemory_ || animator_->budget().reserve(memoryNeeded_);
  if (!hasMemory_) return;
  unlessOutOfMemory([this] {
    isWorking_ = animator_->post(makeTask([weak = weak_from_this()] {
      if (const std::shared_ptr<Playback> self = weak.lock()) self->makeFrame();
    }));
  });
}

// One frame a turn, so that animations that cannot all keep up slow down alike.
void Playback::makeFrame() {
  std::unique_lock lock(mutex_);
  const std::optional<int> wanted = firstMissing();
  lock.unlock();
  const Result<BitmapPtr> made = wanted ? resultOf([&] { return readTowards(*wanted); }) : nullptr;
  lock.lock();
  isWorking_ = false;
  if (!made && made.error().kind == ErrorKind::TooLarge) return;  // The next draw tries again.
  if (!made) {
    if (current_ >= *wanted) current_ = 0;
    frames_.resize(*wanted);
  }
  if (made && *made) frames_[*wanted] = *made;
  if (std::ranges::find(frames_, nullptr) == frames_.end()) reader_.reset();
  askForFrames();
}

/// Null if it has only come closer.
Result<BitmapPtr> Playback::readTowards(int frame) {
  const HostCodeScope scope;
  if (!reader_ || frame < lastRead_) lastRead_ = -1;
  if (!reader_) reader_.emplace(*animation_);
  lastRead_ = std::min(frame, lastRead_ + kMostFramesSkippedAtOnce);
  Result<BitmapPtr> read = reader_->frame(lastRead_);
  if (read && lastRead_ != frame) return nullptr;
  return read;
}

bool Playback::releaseIfIdle() {
  const std::lock_guard lock(mutex_);
  if (std::exchange(wasDrawn_, false) || isWorking_ || !hasMemory_) return hasMemory_;
  for (int frame = 1; frame < std::ssize(frames_); ++frame) {
    if (frame != current_) frames_[frame].reset();
  }
  reader_.reset();
  animator_->budget().unreserve(memoryNeeded_);
  return hasMemory_ = false;
}

}  // namespace triptych::detail
