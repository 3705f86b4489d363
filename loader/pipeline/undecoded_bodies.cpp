#include "loader/pipeline/undecoded_bodies.h"

#include "loader/pipeline/pipeline.h"

namespace triptych::detail {
namespace {

std::string bodyKeyOf(const SourceSpec& source, bool isExcerpt) {
  return concat(source.generation->id, ' ', source.sharing, isExcerpt ? " part " : " whole ",
                isExcerpt ? source.excerptKey(true) : source.key);
}

}  // namespace

UndecodedBodies::UndecodedBodies(Pipeline& pipeline)
    : pipeline_(pipeline), backlog_(pipeline.context.options.backlogBytes, pipeline.context.loop) {}

UndecodedBodyPtr UndecodedBodies::add(PlanPtr plan, CachePolicy policy, bool wasCached,
                                      Response response) {
  const auto body = std::make_shared<UndecodedBody>();
  static_cast<ResponseBody&>(*body) = std::move(response.body);
  body->key_ = bodyKeyOf(plan->source, response.record.status == kExcerptStatus);
  body->share_ = backlog_.add(body->bytes->size());
  body->plan = std::move(plan);
  body->policy = policy;
  body->metadata = makeMetadata(std::move(response.record), pipeline_.context.options);
  body->askedAt = response.askedAt;
  body->wasCached = wasCached;
  const auto other = bodies_.find(body->key_);
  if (other != bodies_.end() && other->second->askedAt <= body->askedAt) remove(*other->second);
  bodies_.try_emplace(body->key_, body);
  return shareWithJobs(body);
}

UndecodedBodyPtr UndecodedBodies::find(const SourceSpec& source, CachePolicy policy,
                                       bool needsWhole) {
  if (bodies_.empty()) return nullptr;
  auto found = bodies_.find(bodyKeyOf(source, false));
  if (found == bodies_.end() && !needsWhole) found = bodies_.find(bodyKeyOf(source, true));
  if (found == bodies_.end() || !found->second->isLatest()) return nullptr;
  const UndecodedBody& body = *found->second;
  // While a like request is still at work on it, it is as good as shared with that one.
  const bool isShared = !body.check_ && policy == body.policy && !asksAfresh(policy);
  const bool isFresh = policy != CachePolicy::CacheOnly &&
                       decide(inMemory(body.metadata->freshness), policy, pipeline_.context.now(),
                              source.rules) == CacheDecision::Use;
  return isShared || isFresh ? shareWithJobs(found->second) : nullptr;
}

UndecodedBodyPtr UndecodedBodies::shareWithJobs(const std::shared_ptr<UndecodedBody>& body) {
  if (UndecodedBodyPtr shared = body->forJobs_.lock()) return shared;
  stopChecking(*body);
  UndecodedBodyPtr shared(body.get(), [this, owner = body](UndecodedBody*) mutable {
    checkInBackground(*std::exchange(owner, nullptr));
  });
  body->forJobs_ = shared;
  return shared;
}

bool UndecodedBodies::isListed(const UndecodedBody& body) const {
  const auto found = bodies_.find(body.key_);
  return found != bodies_.end() && found->second.get() == &body;
}

void UndecodedBodies::checkInBackground(UndecodedBody& body) noexcept {
  const auto start = [&] {
    body.check_ = pipeline_.decodes.run(
        {urgency_, UINT64_MAX},
        [plan = body.plan,
         original = Original{.downloaded = body.bytes, .isExcerpt = body.isExcerpt()}](
            ImageDecoder& decoder, const std::stop_token& stop) {
          return decoder.decode(*plan, Output::Nothing, original, stop);
        },
        [this, &body](const Result<DecodeResult>& decoded, StageTimes) {
          const std::shared_ptr<UndecodedBody> kept = bodies_.at(body.key_);
          decoded ? store(body) : remove(body);
        });
    ++checkCount_;
  };
  const bool isWorthKeeping = isListed(body) && !body.plan->source.generation->hasEnded &&
                              body.plan->source.usesDisk &&
                              mayStore(body.metadata->freshness, body.policy);
  if (!isWorthKeeping || !unlessOutOfMemory(start)) remove(body);
}

void UndecodedBodies::stopChecking(UndecodedBody& body) {
  if (body.check_) --checkCount_;
  body.check_.reset();
}

void UndecodedBodies::store(UndecodedBody& body) {
  if (std::exchange(body.stored_, true)) return;
  remove(body);
  const SourceSpec& source = body.plan->source;
  const ResponseRecord& record = body.metadata->record;
  const bool keeps = mayStore(body.metadata->freshness, body.policy);
  const bool hasBecomeNoStore = !keeps && body.wasCached;
  pipeline_.caches.noteAnswer(source,
                              hasBecomeNoStore ? std::nullopt : std::optional(record.version),
                              body.askedAt, Caches::Answer::Body);
  if (!keeps) return;
  EntryId id{Tier::Http, entryNameFor(source, record)};
  pipeline_.store(body.plan, {std::move(id), record, body.bytes, body.stream}, body.askedAt);
}

void UndecodedBodies::remove(UndecodedBody& body) {
  stopChecking(body);
  if (isListed(body)) bodies_.erase(bodies_.find(body.key_));
}

void UndecodedBodies::setUrgencyOfChecks(Urgency urgency) {
  if (std::exchange(urgency_, urgency) == urgency) return;
  for (const auto& [key, body] : bodies_) {
    if (body->check_) body->check_->setUrgency(urgency);
  }
}

void UndecodedBodies::cancelChecks() {
  std::erase_if(bodies_, [](const auto& entry) { return entry.second->check_.has_value(); });
  checkCount_ = 0;
}

}  // namespace triptych::detail
