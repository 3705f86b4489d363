#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <unordered_map>

#include "triptych/request.h"

namespace triptych::detail {

/// A `Priority`, with one step below them all and one above.
enum class Urgency {
  Held,  ///< Its executor has too much to deliver already, so nothing starts for it.
  Prefetch,
  Low,
  Normal,
  High,
  Blocking,  ///< A thread is waiting for the result.
};

constexpr Urgency urgencyOf(Priority priority) {
  return static_cast<Urgency>(static_cast<int>(priority) + 1);
}

/// Who goes first, in every queue alike. A load keeps its seniority from stage to stage, so it does
/// not wait again behind those that were asked for after it.
struct Standing {
  Urgency urgency = Urgency::Normal;
  std::uint64_t seniority = 0;  ///< The lower, the earlier it was asked for.

  bool operator==(const Standing&) const = default;
};

/// Decides what runs next, under a limit in all and a limit for each group, such as a host. A full
/// group holds up no other. Only making a ticket or a hold allocates.
class WorkQueue {
  struct Group;
  /// The most urgent first, then the most senior.
  using Rank = std::tuple<int, std::uint64_t, std::uint64_t>;

 public:
  /// A place in the queue and later one of its slots, given up on destruction.
  class Ticket {
   public:
    /// `start` is called from `dispatch`, and only hands the work to another thread.
    Ticket(WorkQueue& queue, const std::string& group, Standing standing,
           std::function<void()> start);
    Ticket(const Ticket&) = delete;
    Ticket& operator=(const Ticket&) = delete;
    ~Ticket();

    void setUrgency(Urgency urgency);
    /// For a slot whose work waits for other work. A blocked thread may be the very one that would
    /// let that go on, so such a slot is no obstacle to `Urgency::Blocking`.
    void setIdle(bool idle);

   private:
    friend class WorkQueue;
    WorkQueue& queue_;
    Group& group_;
    Rank rank_;
    std::function<void()> start_;
    bool running_ = false;
    bool idle_ = false;
  };

  enum class Sharing {
    FirstCome,
    /// A group that already has slots leaves some free, the more so the more it has.
    LeavingRoom,
  };

  WorkQueue(int limit, int groupLimit, Sharing sharing = Sharing::FirstCome)
      : limit_(limit), groupLimit_(groupLimit), sharing_(sharing) {}

  /// Starts whatever has room and is at least this urgent.
  void dispatch(Urgency minimum);

  /// Lifts or restores the group's own limit, until the group is next empty.
  void setUnlimited(const std::string& group, bool unlimited);
  int runningIn(const std::string& group) const;
  /// Of the first in line. A new ticket with the same comes right behind it.
  std::optional<std::uint64_t> firstSeniorityIn(const std::string& group) const;

  /// Nothing in the group starts until each `hold` has had its `release`.
  void hold(const std::string& group);
  void release(const std::string& group);

 private:
  using Offers = std::map<Rank, Group*>;

  struct Slots {
    int inTheWayOf(const Rank& rank) const;

    int running = 0;
    int idle = 0;  // Of those.
  };

  struct Group {
    std::string name;
    std::map<Rank, Ticket*> waiting;
    Offers::node_type spareOffer;  // Empty while it is in `offers_`, at `offer`.
    Offers::iterator offer;
    Slots slots{};
    int holds = 0;
    bool unlimited = false;
  };

  Group& groupNamed(const std::string& name);
  bool leavesRoom(const Group& group, const Rank& rank) const;
  /// Call after any change to a group. May destroy it.
  void update(Group& group);

  const int limit_;
  const int groupLimit_;
  const Sharing sharing_;
  Slots slots_;
  std::uint64_t nextSequence_ = 0;
  std::unordered_map<std::string, Group> groups_;
  Offers offers_;  // The first in line of each group that is within its own limit.
};

}  // namespace triptych::detail
