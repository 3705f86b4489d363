#pragma once

#include <memory>
#include <unordered_map>

#include "loader/network/response_reader.h"
#include "loader/request/cached_image.h"

namespace triptych::detail {

struct Pipeline;

/// A body that has wholly arrived, and has yet to be shown to be an image.
class UndecodedBody : public ResponseBody {
 public:
  /// False once a later request has been answered otherwise.
  bool isLatest() const {
    const LatestVersion& latest = *plan->source.latest;
    return !latest.hasNewerAnswerThan(askedAt) || latest.version == metadata->record.version;
  }

  bool isExcerpt() const { return metadata->record.status == kExcerptStatus; }

  PlanPtr plan;
  CachePolicy policy = CachePolicy::Default;
  MetadataPtr metadata;
  Sequence askedAt = 0;
  bool wasCached = false;  ///< In some version, as far as is known.

 private:
  friend class UndecodedBodies;

  std::string key_;
  Backlog::Share share_;
  std::weak_ptr<UndecodedBody> forJobs_;
  std::optional<Work> check_;  // While no job has it.
  bool stored_ = false;
};

/// Once the last job lets go of it, the body is decoded in the background, so that it can be kept.
using UndecodedBodyPtr = std::shared_ptr<UndecodedBody>;

/// The downloads between their last byte and the decision to store them.
class UndecodedBodies {
 public:
  explicit UndecodedBodies(Pipeline& pipeline);

  UndecodedBodyPtr add(PlanPtr plan, CachePolicy policy, bool wasCached, Response response);
  /// For a load that comes just now. Null unless there is one that it may use.
  UndecodedBodyPtr find(const SourceSpec& source, CachePolicy policy, bool needsWhole);
  /// It has decoded: it replaces what the tiers held, and is queued for the disk.
  void store(UndecodedBody& body);
  /// It did not decode.
  void remove(UndecodedBody& body);

  /// For other bytes that wait for a decoder.
  Backlog::Share count(std::uint64_t bytes) const { return backlog_.add(bytes); }
  /// Whether downloads should wait for the decoders.
  bool isFull() const { return backlog_.isFull(); }

  // These are about the decodes in the background.
  bool hasChecks() const { return checkCount_ > 0; }
  void setUrgencyOfChecks(Urgency urgency);
  void cancelChecks();

 private:
  UndecodedBodyPtr shareWithJobs(const std::shared_ptr<UndecodedBody>& body);
  bool isListed(const UndecodedBody& body) const;
  void checkInBackground(UndecodedBody& body) noexcept;
  void stopChecking(UndecodedBody& body);

  Pipeline& pipeline_;
  const Backlog backlog_;
  std::unordered_map<std::string, std::shared_ptr<UndecodedBody>> bodies_;
  Urgency urgency_ = Urgency::Prefetch;
  std::size_t checkCount_ = 0;
};

}  // namespace triptych::detail
