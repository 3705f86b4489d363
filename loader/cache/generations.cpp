#include "loader/cache/generations.h"

namespace triptych::detail {
namespace {

template <class Record>
std::shared_ptr<Record> findOrAdd(SweepingMap<std::weak_ptr<Record>>& records,
                                  const std::string& key) {
  const std::weak_ptr<Record>* known = records.find(key);
  std::shared_ptr<Record> record = known ? known->lock() : nullptr;
  if (!record) records.put(key, record = std::make_shared<Record>());
  return record;
}

void endIfInUse(const std::weak_ptr<Generation>& generation) {
  if (const std::shared_ptr<Generation> inUse = generation.lock()) inUse->hasEnded = true;
}

}  // namespace

Sequence nextSequence() {
  static std::atomic<Sequence> last = 0;
  return ++last;
}

std::shared_ptr<const Generation> Generations::current(const std::string& subject) {
  const std::lock_guard lock(mutex_);
  return findOrAdd(generations_, subject);
}

std::shared_ptr<LatestVersion> Generations::latestOf(const std::string& sourceKey) {
  const std::lock_guard lock(mutex_);
  return findOrAdd(versions_, sourceKey);
}

void Generations::end(const std::string& subject) {
  const std::lock_guard lock(mutex_);
  if (const std::weak_ptr<Generation>* known = generations_.find(subject)) endIfInUse(*known);
  generations_.remove(subject);
}

void Generations::endAll() {
  const std::lock_guard lock(mutex_);
  for (const auto& [subject, generation] : generations_) endIfInUse(generation);
  generations_ = {};
}

}  // namespace triptych::detail
