#pragma once

#include <array>
#include <chrono>
#include <list>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "loader/runtime/work_queue.h"
#include "triptych/lru_cache.h"

namespace triptych::detail {

/// Estimates the link that all hosts share, and says whether it has room for another request. It
/// does no I/O, and is told the time. Thread-safe.
///
/// The *window* is what the link carries while a request is on its way. Each transfer takes a share
/// of it, by the bytes that it has yet to bring, and another may start while the shares add up to
/// less than one. docs/priorities.md gives the reasons.
class LinkEstimator {
  struct Host;

 public:
  using Time = std::chrono::steady_clock::time_point;

  /// One request, from its start to its end.
  class Transfer {
    friend class LinkEstimator;

    bool isReceiving() const { return answeredAt_ && received_ < length_.value_or(UINT64_MAX); }

    std::shared_ptr<Host> host_;
    Urgency urgency_ = Urgency::Normal;
    Time startedAt_;
    std::optional<Time> sentAt_, answeredAt_;

    std::optional<std::uint64_t> length_;
    std::uint64_t received_ = 0;
    bool hasEnded_ = false;
  };
  using TransferPtr = std::shared_ptr<Transfer>;

  bool mayStart(const std::string& origin, Urgency urgency, Time now);
  /// Whether it would hold up a more urgent transfer for long enough to be worth stopping.
  bool isInTheWay(const Transfer& transfer, Time now);
  bool hasTransferAbove(Urgency urgency);

  // What happens to a transfer, in order. After `end` the others do nothing.
  TransferPtr start(const std::string& origin, Urgency urgency, Time now);
  void setUrgency(Transfer& transfer, Urgency urgency, Time now);
  /// It has a connection, and its request is on its way.
  void noteSent(Transfer& transfer, Time now);
  void noteHead(Transfer& transfer, std::optional<std::uint64_t> length, Time now);
  void noteBytes(Transfer& transfer, std::uint64_t bytes, Time now);
  void end(Transfer& transfer) noexcept;
  /// A transfer has ended because nobody wants it any more.
  void noteCancel(Time now) noexcept;

 private:
  using Seconds = std::chrono::duration<double>;

  /// In bytes a second, over about the last round.
  struct RecentRate {
    double at(Time now) const;
    void add(std::uint64_t bytes, Time now);

    double rate = 0;
    Time lastByteAt{};
  };

  struct Host {
    double typicalBytes = 0;

    /// How long it has lately been seen to take over a request while the link stood idle.
    Seconds provenLatency{};
    Time provenAt{};
    RecentRate delivery{};
  };

  /// One measurement of the link's rate.
  struct Round {
    double bytes = 0;
    Seconds busy{};       // The time in which bytes were due.
    Seconds receiving{};  // The time in which a body was under way.
    Seconds wall{};
    double transferSeconds = 0;
    bool wasFull = false;  // It has refused a request.
  };

  struct Sample {
    double rate = 0;    // In bytes a second.
    double atOnce = 0;  // How many bodies were under way, on average.
  };

  /// All that is forgotten when the link has been idle, since it may then be another link.
  struct Estimates {
    std::array<Sample, 8> samples{};  // Of the last rounds, newest first.
    bool isLimited = false;           // The link has been seen to set the pace.
    std::optional<Sample> lastBusyRound;
    std::optional<Seconds> latency;
    double peakRate = 0;  // Remembered for longer.
    std::array<RecentRate, static_cast<std::size_t>(Urgency::Blocking) + 1> byUrgency{};
    double typicalBytes = 128 << 10;
    double parallelism = 6;    // How many large bodies at once it takes to fill the link.
    int roundsToKeep = 0;      // Before that is lowered again.
    int roundsSinceTrial = 0;  // Of more at once.
    Round round;
    Time lastByteAt{};
  };

  Sample best() const;
  double rate() const;
  double windowFor(const Host& host, Time now) const;
  Seconds horizonOf(const Host& host, Time now) const;
  double bytesToCome(const Transfer& transfer) const;
  double shareOf(const Host& host, Urgency least, bool isBusy, Time now) const;
  double rateFrom(Urgency least, Time now) const;
  int receivingCount(const Host* only = nullptr) const;
  bool isFirstOfItsHost(const Transfer& transfer) const;
  bool mustYield(const Host* host, Urgency urgency, Time now) const;
  Urgency highestUrgency() const;
  void noteIdleHosts(Time now);
  void finishRound(bool isEarly);
  void adjustParallelism(Sample now, Sample before, bool wasFull);

  std::mutex mutex_;
  std::list<TransferPtr> transfers_;
  LruCache<std::string, std::shared_ptr<Host>> hosts_{1024};
  Estimates link_;
  Time highestSince_{};
  Time pausedUntil_{};
};

}  // namespace triptych::detail
