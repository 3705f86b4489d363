#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <unordered_map>

#include "triptych/request.h"

namespace triptych::detail {

/// A `Priority`, with one step below them all and two above.
enum class Urgency {
  Suspended,  ///< Its executor has too much to deliver already, so nothing starts for it.
  Prefetch,
  Low,
  Normal,
  High,
  HoldingMemory,  ///< A download between two requests, whose memory others may be waiting for.
  Blocking,       ///< A thread is waiting for the result.
};

constexpr Urgency urgencyOf(Priority priority) {
  return static_cast<Urgency>(static_cast<int>(priority) + 1);
}

/// The nearest one.
constexpr Priority priorityOf(Urgency urgency) {
  return static_cast<Priority>(
      static_cast<int>(std::clamp(urgency, Urgency::Prefetch, Urgency::High)) - 1);
}

/// Who goes first, in every queue alike. A load keeps its `order` from stage to stage, so it does
/// not wait again behind those that were asked for after it.
struct Rank {
  Urgency urgency = Urgency::Normal;
  std::uint64_t order = 0;  ///< The lower, the earlier it was asked for.

  bool operator==(const Rank&) const = default;
  /// Whether this goes first.
  bool operator<(const Rank& other) const {
    return urgency != other.urgency ? urgency > other.urgency : order < other.order;
  }
};

/// Decides what runs next, under a limit in all and a limit for each group, such as a host. A full
/// group holds up no other. Destroying a ticket or changing its urgency allocates nothing.
class WorkQueue {
  struct Group;
  using Position = std::pair<Rank, std::uint64_t>;  // Of equal ranks, the older ticket goes first.

 public:
  /// A place in the queue and later one of its slots, given up on destruction.
  class Ticket {
   public:
    /// `start` is called from `dispatch`, and only hands the work to another thread.
    Ticket(WorkQueue& queue, const std::string& group, Rank rank, std::function<void()> start);
    Ticket(const Ticket&) = delete;
    Ticket& operator=(const Ticket&) = delete;
    ~Ticket();

    bool isRunning() const { return running_; }
    Urgency urgency() const { return position_.first.urgency; }
    void setUrgency(Urgency urgency);
    /// For a slot whose work waits for other work. Whatever is above `Urgency::High` may be what it
    /// waits for, so to that the slot counts as free.
    void setIdle(bool idle);

   private:
    friend class WorkQueue;
    WorkQueue& queue_;
    Group& group_;
    Position position_;
    std::function<void()> start_;
    bool running_ = false;
    bool idle_ = false;
  };

  enum class Sharing {
    FirstCome,
    /// A group that already has slots leaves some free, the more so the more it has.
    Fair,
  };

  WorkQueue(int limit, int groupLimit, Sharing sharing = Sharing::FirstCome)
      : limit_(limit), groupLimit_(groupLimit), sharing_(sharing) {}

  /// Asked about a group's first ticket, once that has a slot.
  using Gate = std::function<bool(const std::string& group, Urgency urgency)>;
  /// Starts whatever has a slot, is at least this urgent, and is let through by any `gate`.
  void dispatch(Urgency minimum, const Gate& gate = {});
  /// The longest waiting of this urgency, or null. It looks at every group.
  Ticket* firstOf(Urgency urgency) const;

  /// Lifts or restores the group's own limit, until the group is next empty.
  void setUnlimited(const std::string& group, bool unlimited);
  int runningIn(const std::string& group) const;
  /// Of the first in line. A new ticket with the same comes right behind it.
  std::optional<std::uint64_t> firstOrderIn(const std::string& group) const;

  /// Nothing in the group starts while it is held.
  void setHeld(const std::string& group, bool held);

 private:
  /// Every group: by its first ticket if that is within the group's own limit, or else at `kNever`.
  using Groups = std::multimap<Position, Group*>;
  static constexpr Position kNever{{Urgency::Suspended, UINT64_MAX}, UINT64_MAX};

  struct Slots {
    int takenFor(Urgency urgency) const {
      return urgency > Urgency::High ? running - idle : running;
    }
    bool hasOneFor(Urgency urgency, int limit) const;

    int running = 0;
    int idle = 0;  // Of those.
  };

  struct Group {
    std::string name;
    Groups::iterator place;
    std::map<Position, Ticket*> waiting{};
    Slots slots{};
    bool held = false;
    bool unlimited = false;
  };

  Group& groupNamed(const std::string& name);

  bool isWithinShare(const Group& group, Urgency urgency) const;
  /// Call after any change to a group. May destroy it.
  void update(Group& group);

  const int limit_;
  const int groupLimit_;
  const Sharing sharing_;
  Slots slots_;
  std::uint64_t ticketCount_ = 0;
  std::unordered_map<std::string, Group> byName_;
  Groups inOrder_;
};

}  // namespace triptych::detail
