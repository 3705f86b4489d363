#pragma once

#include <cstdint>
#include <optional>
#include <set>

namespace triptych::detail {

/// One request to an origin.
struct Attempt {
  std::uint64_t number = 0;  ///< From 1, in the order of sending.
  /// The request in which the same download was first refused, if it has been.
  std::optional<std::uint64_t> firstRefused{};
};

/// Tells an origin that wants fewer requests from one that refuses certain URLs at any rate. It
/// goes by the order of sending, since refusals come back sooner than images do.
class RefusalHistory {
 public:
  /// Returns whether this shows that the origin is taking nothing: it has refused several new URLs
  /// in a row, and has accepted no later request.
  bool noteRefused(Attempt attempt, bool statesWait);

  /// If its URL had been refused, it was not the URL that the origin minded. Returns how many such
  /// refusals have come close together, this one included, of the requests `after` a given one.
  int noteAccepted(Attempt attempt, std::uint64_t after);

  void forgetRefusals();

  bool isTakingNothing() const { return refusesUpTo_.has_value(); }
  std::uint64_t acceptedCount() const { return accepted_; }

 private:
  using Numbers = std::set<std::uint64_t>;

  int newUrlsInRunAround(std::uint64_t number) const;

  // The latest of each.
  Numbers refused_, refusedAtFirstTry_, acceptedLater_;
  std::optional<std::uint64_t> refusesUpTo_;
  std::uint64_t lastAccepted_ = 0;
  std::uint64_t accepted_ = 0;
};

}  // namespace triptych::detail
