#pragma once

#include <functional>
#include <memory>
#include <unordered_map>

#include "loader/pipeline/workshop.h"
#include "loader/runtime/backlog.h"

namespace triptych::detail {

struct Pipeline;

/// A body that has wholly arrived, and has yet to be shown to be an image.
struct Arrival {
  /// False once a later request has been answered otherwise.
  bool isLatest() const {
    const LatestVersion& latest = *plan->source.latest;
    return !latest.hasNewerAnswerThan(askedAt) || latest.version == provenance->record.version;
  }

  PlanPtr plan;
  CachePolicy policy;
  ProvenancePtr provenance;
  std::shared_ptr<Spool> body;
  Sequence askedAt;
  bool wasCached;         ///< In some version, as far as is known.
  bool mayBeCut = false;  ///< Nothing but the closing of the connection marked its end.
};

/// The downloads between their last byte and the decision to store them. One whose loads have all
/// been cancelled is decoded in the background, so that it can be kept.
class Arrivals {
  struct Entry;

 public:
  /// Held by the jobs that mean to decode an arrival.
  class Claim {
   public:
    Claim(Arrivals& owner, std::shared_ptr<Entry> entry)
        : owner_(owner), entry_(std::move(entry)) {}
    Claim(const Claim&) = delete;
    Claim& operator=(const Claim&) = delete;
    ~Claim() { owner_.onUnclaimed(entry_); }

    const Arrival& arrival() const;
    /// It has decoded: it replaces what the tiers held, and is queued for the disk.
    void store() { owner_.store(*entry_); }
    /// It did not decode.
    void abandon() { owner_.remove(*entry_); }

   private:
    Arrivals& owner_;
    const std::shared_ptr<Entry> entry_;
  };
  using ClaimPtr = std::shared_ptr<Claim>;

  explicit Arrivals(Pipeline& pipeline);

  ClaimPtr add(Arrival arrival);
  /// For a load that comes just now. Null unless there is one that it may use.
  ClaimPtr find(const SourceSpec& source, CachePolicy policy);

  /// Whether downloads should wait for the decoders.
  bool isFull() const { return undecoded_.isFull(); }
  bool hasUnclaimed() const { return unclaimed_ > 0; }
  /// For the decodes of the unclaimed, those that are to come included.
  void setUrgency(Urgency urgency);
  void dropUnclaimed();

 private:
  ClaimPtr claim(const std::shared_ptr<Entry>& entry);
  void onUnclaimed(const std::shared_ptr<Entry>& entry) noexcept;
  void checkInBackground(Entry& entry);
  void stopChecking(Entry& entry);
  void store(Entry& entry);
  void remove(Entry& entry);

  Pipeline& pipeline_;
  const Backlog undecoded_;
  std::unordered_map<std::string, std::shared_ptr<Entry>> entries_;
  Urgency urgency_ = Urgency::Prefetch;
  std::size_t unclaimed_ = 0;
};

}  // namespace triptych::detail
