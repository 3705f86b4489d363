#include "loader/request/versions.h"

namespace triptych::detail {
namespace {

void endIfInUse(const std::weak_ptr<Generation>& generation) {
  if (const std::shared_ptr<Generation> inUse = generation.lock()) inUse->hasEnded = true;
}

}  // namespace

Sequence nextSequence() {
  static std::atomic<Sequence> last = 0;
  return ++last;
}

std::shared_ptr<const Generation> Generations::current(const std::string& primaryKey) {
  const std::lock_guard lock(mutex_);
  return generations_.findOrCreate(primaryKey);
}

std::shared_ptr<LatestVersion> Generations::latestOf(const std::string& sourceKey) {
  const std::lock_guard lock(mutex_);
  return versions_.findOrCreate(sourceKey);
}

void Generations::end(const std::string& primaryKey) {
  const std::lock_guard lock(mutex_);
  if (const std::weak_ptr<Generation>* known = generations_.find(primaryKey)) endIfInUse(*known);
  generations_.remove(primaryKey);
}

void Generations::endAll() {
  const std::lock_guard lock(mutex_);
  for (const auto& [primaryKey, generation] : generations_) endIfInUse(generation);
  generations_ = {};
}

}  // namespace triptych::detail
