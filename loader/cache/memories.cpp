#include "loader/cache/memories.h"

#include "loader/platform.h"

namespace triptych::detail {
namespace {

constexpr std::size_t kMostFailures = 1024;
constexpr std::uint64_t kMostDefaultMemory = std::uint64_t{512} << 20;

std::size_t memoryTierBytes(const LoaderOptions& options) {
  if (options.memoryCacheBytes) return *options.memoryCacheBytes;
  return std::min(usableMemoryBytes() / 8, kMostDefaultMemory);
}

std::size_t bytesOfPartial(const std::string& /*key*/, const Resumable& partial) {
  constexpr std::size_t kLeastCharge = std::size_t{256} << 10;  // Bounds their number too.
  return std::max<std::size_t>(kLeastCharge, partial.body->bytesInMemory());
}

// Both caches are small.
template <class Value>
void removeSubjectFrom(LruCache<std::string, Value>& cache, const std::string& subject) {
  for (const auto& [key, value] : cache.snapshot()) {
    if (value.subject == subject) cache.remove(key);
  }
}

}  // namespace

Memories::Memories(const LoaderOptions& options)
    : images(memoryTierBytes(options)),
      failures(kMostFailures),
      partialBodies(std::max<std::size_t>(1, options.backlogBytes / 2),
                    {.sizeOf = bytesOfPartial}) {}

void Memories::shelve(const SourceSpec& source, Resumable partial) {
  partial.body = partial.storable ? partial.body->detach() : nullptr;
  partial.subject = source.subject;
  if (partial.body) partialBodies.put(source.key, std::move(partial));
}

bool Memories::forget(const std::string& subject) {
  removeSubjectFrom(failures, subject);
  removeSubjectFrom(partialBodies, subject);
  return images.removeSubject(subject);
}

void Memories::clear() {
  images.clear();
  failures.evictAll();
  partialBodies.evictAll();
}

}  // namespace triptych::detail
