#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "loader/runtime/sweeping_map.h"

// What orders the versions of an image, so that older work cannot undo a change.
namespace triptych::detail {

/// A place in one order of events: later ones have higher numbers.
using Sequence = std::uint64_t;

/// Thread-safe.
Sequence nextSequence();

/// The loads of a primary key that began between two of its removals. Thread-safe.
struct Generation {
  const Sequence id = nextSequence();
  /// By `evict` or `clear`. Its loads go on, and keep nothing.
  std::atomic<bool> hasEnded = false;
};

/// The newest that has been seen of one source. Of two answers, the one that was asked for later is
/// the newer, whichever arrives first. Only for the loop.
struct LatestVersion {
  bool hasNewerAnswerThan(Sequence asked) const { return askedAt > asked; }

  /// Whether something of this version, which was looked for at `foundAt`, is still the newest.
  bool allows(const std::string& found, Sequence foundAt) const {
    return found == version || foundAt > seenAt;
  }

  std::optional<std::string> version;  ///< Nothing if it is unknown, or none may be kept.
  Sequence askedAt = 0;                ///< Of the newest answer.
  Sequence seenAt = 0;                 ///< From here on, the tiers hold no other version.
};

/// Hands the loads of one source the same two records. A record is needed only while there is work
/// for it to judge, so that work owns it, and memory follows the loads in flight. Thread-safe.
class Generations {
 public:
  std::shared_ptr<const Generation> current(const std::string& primaryKey);
  std::shared_ptr<LatestVersion> latestOf(const std::string& sourceKey);

  void end(const std::string& primaryKey);
  void endAll();

 private:
  std::mutex mutex_;
  SweepingMap<std::weak_ptr<Generation>> generations_;
  SweepingMap<std::weak_ptr<LatestVersion>> versions_;
};

}  // namespace triptych::detail
