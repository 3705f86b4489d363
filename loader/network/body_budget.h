#pragma once

#include <algorithm>
#include <cstdint>
#include <list>
#include <mutex>

#include "loader/runtime/loader_context.h"
#include "loader/runtime/work_queue.h"

namespace triptych::detail {

/// The memory of large bodies, from their first byte until they have been decoded. All but the
/// largest must fit in `backlogBytes`, so there is always one that can finish. Thread-safe.
class BodyBudget {
 public:
  class Reservation {
   public:
    explicit Reservation(BodyBudget& budget) : budget_(budget) {}
    Reservation(const Reservation&) = delete;
    Reservation& operator=(const Reservation&) = delete;
    ~Reservation() { shrinkTo(0); }

    std::uint64_t bytes() const {
      const std::lock_guard lock(budget_.mutex_);
      return bytes_;
    }

    /// False, and nothing changes, if that would pass the limit for this urgency.
    bool growTo(std::uint64_t bytes, Urgency urgency) {
      const std::lock_guard lock(budget_.mutex_);
      if (bytes <= bytes_) return true;
      std::uint64_t largest = bytes, rest = 0;
      bool isLargest = true;
      for (const Reservation* other : budget_.holders_) {
        if (other == this) continue;
        isLargest &= other->bytes_ <= bytes_;
        rest += std::min(largest, other->bytes_);
        largest = std::max(largest, other->bytes_);
      }
      if (!isLargest && rest > budget_.limitFor(urgency)) return false;
      if (bytes_ == 0) budget_.holders_.push_back(this);
      bytes_ = bytes;
      return true;
    }

    /// Wakes the loop, where downloads may be waiting for it.
    void shrinkTo(std::uint64_t bytes) noexcept {
      const std::lock_guard lock(budget_.mutex_);
      if (bytes >= bytes_) return;
      bytes_ = bytes;
      if (bytes == 0) budget_.holders_.remove(this);
      budget_.context_.loop->wake();
    }

   private:
    BodyBudget& budget_;
    std::uint64_t bytes_ = 0;
  };

  explicit BodyBudget(const LoaderContext& context) : context_(context) {}

  /// A body of up to this size needs no reservation, since the download slots bound their number.
  std::uint64_t smallBodyBytes() const {
    const LoaderOptions& options = context_.options;
    return std::max(std::uint64_t{256} << 10, options.backlogBytes / 2 / options.http.maxDownloads);
  }

 private:
  // Lower priorities leave some to higher ones. A blocked thread may be the very one that would
  // free some, so it has no limit.
  std::uint64_t limitFor(Urgency urgency) const {
    const std::uint64_t all = context_.options.backlogBytes;
    if (urgency == Urgency::Blocking) return UINT64_MAX;
    return urgency >= Urgency::Normal ? all : all / 2;
  }

  const LoaderContext& context_;
  std::mutex mutex_;
  std::list<const Reservation*> holders_;
};

}  // namespace triptych::detail
