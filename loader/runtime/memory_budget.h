#pragma once

#include <condition_variable>
#include <cstdint>
#include <list>
#include <mutex>
#include <stop_token>

namespace triptych::detail {

/// Bytes that decodes take turns with. Thread-safe.
///
/// A request that fits may pass a larger one that is waiting, so that a huge decode holds up no
/// thumbnail, but only so many times, so that the huge one does not starve.
class MemoryBudget {
 public:
  class Share {
   public:
    explicit Share(MemoryBudget& budget) : budget_(budget) {}
    Share(const Share&) = delete;
    Share& operator=(const Share&) = delete;
    ~Share();

    /// Waits for room; more than the whole budget waits for all of it. False if stopped first.
    bool acquire(std::uint64_t bytes, const std::stop_token& stop);

   private:
    MemoryBudget& budget_;
    std::uint64_t bytes_ = 0;
  };

  explicit MemoryBudget(std::uint64_t bytes) : capacity_(bytes) {}

  /// For memory that is kept between turns, which nobody may wait for. It takes up to half of the
  /// budget out of use, or more for one alone. False if there is no room.
  bool reserve(std::uint64_t bytes);
  void unreserve(std::uint64_t bytes);

 private:
  const std::uint64_t capacity_;
  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::uint64_t used_ = 0;
  std::uint64_t reserved_ = 0;
  std::list<int> timesPassed_;  // One for each waiter, the longest waiting first.
};

}  // namespace triptych::detail
