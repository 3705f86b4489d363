#pragma once

#include <algorithm>
#include <atomic>
#include <cstdint>
#include <mutex>
#include <utility>

#include "loader/runtime/mailbox.h"

namespace triptych::detail {

/// The memory that large bodies take turns with while they arrive and wait to be decoded. One body
/// at a time may overdraw it, so that there is always one that can finish. Thread-safe.
class BodyRoom {
 public:
  enum class Claim { WithinLimit, OrOverdraw, Regardless };

  class Share {
   public:
    explicit Share(BodyRoom& room) : room_(&room) {}
    Share(Share&& other) noexcept
        : room_(other.room_),
          bytes_(std::exchange(other.bytes_, 0)),
          overdraws_(std::exchange(other.overdraws_, false)) {}
    Share& operator=(Share other) noexcept {
      std::swap(room_, other.room_);
      std::swap(bytes_, other.bytes_);
      std::swap(overdraws_, other.overdraws_);
      return *this;
    }
    ~Share() { release(); }

    bool growTo(std::uint64_t bytes, Claim claim) {
      if (overdraws_ || bytes <= bytes_) return true;
      const std::lock_guard lock(room_->mutex_);
      const std::uint64_t others = room_->used_ - bytes_;
      const bool fits = others <= room_->limit_ && bytes <= room_->limit_ - others;
      if (!fits && claim != Claim::WithinLimit && !room_->overdrawn_) {
        overdraws_ = room_->overdrawn_ = true;
        bytes = 0;
      } else if (!fits && claim != Claim::Regardless) {
        if (claim == Claim::OrOverdraw) room_->noteWaiter();
        return false;
      }
      if (bytes < bytes_) room_->wakeWaiters();
      room_->used_ = others + (bytes_ = bytes);
      return true;
    }

    void release() {
      if (bytes_ == 0 && !overdraws_) return;
      const std::lock_guard lock(room_->mutex_);
      room_->used_ -= std::exchange(bytes_, 0);
      if (std::exchange(overdraws_, false)) room_->overdrawn_ = false;
      room_->wakeWaiters();
    }

    BodyRoom& room() const { return *room_; }
    bool overdraws() const { return overdraws_; }
    std::uint64_t allowance() const { return room_->allowance_; }

   private:
    BodyRoom* room_;
    std::uint64_t bytes_ = 0;
    bool overdraws_ = false;
  };

  /// A body within its allowance needs no share, so a small one never waits for a large one.
  BodyRoom(std::uint64_t limit, int maxDownloads, std::shared_ptr<Mailbox> loop)
      : limit_(limit),
        allowance_(std::max(kLeastAllowance, limit / 2 / maxDownloads)),
        loop_(std::move(loop)) {}

  /// A body has to wait, and is to try again at the next `wakeWaiters`. A refused share counts.
  void noteWaiter() { hasWaiters_ = true; }
  /// Has the loop tell them, since this may be called under any lock.
  void wakeWaiters() noexcept {
    if (hasWaiters_.exchange(false)) requestRetry();
  }
  void requestRetry() noexcept {
    isRetryDue_ = true;
    loop_->wake();
  }
  bool takeRetryRequest() { return isRetryDue_.exchange(false); }

  bool isOverdrawn() {
    const std::lock_guard lock(mutex_);
    return overdrawn_;
  }

 private:
  static constexpr std::uint64_t kLeastAllowance = std::uint64_t{256} << 10;

  const std::uint64_t limit_;
  const std::uint64_t allowance_;
  const std::shared_ptr<Mailbox> loop_;
  std::atomic<bool> hasWaiters_ = false, isRetryDue_ = false;
  std::mutex mutex_;
  std::uint64_t used_ = 0;
  bool overdrawn_ = false;
};

}  // namespace triptych::detail
