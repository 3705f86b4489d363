#include "loader/cache/tiers.h"

#include "loader/platform.h"

namespace triptych::detail {
namespace {

constexpr std::size_t kMostAbsences = 1024;
constexpr std::uint64_t kMostDefaultMemory = std::uint64_t{512} << 20;

std::size_t memoryTierBytes(const LoaderOptions& options) {
  if (options.memoryCacheBytes) return *options.memoryCacheBytes;
  return std::min(usableMemoryBytes() / 8, kMostDefaultMemory);
}

std::size_t bytesOfPartial(const std::string& /*key*/,
                           const std::shared_ptr<const PartialBody>& partial) {
  constexpr std::size_t kLeastCharge = std::size_t{256} << 10;  // Bounds their number too.
  return std::max(kLeastCharge, partial->bytes.capacity());
}

}  // namespace

Tiers::Tiers(const LoaderOptions& options)
    : memory(memoryTierBytes(options)),
      disk(options),
      originals(disk, options),
      resized(disk, originals, options),
      absences(kMostAbsences),
      partialBodies(std::max<std::size_t>(1, options.backlogBytes / 2),
                    {.sizeOf = bytesOfPartial}) {}

bool Tiers::removeFromDisk(Tier tier, const SourceSpec& source) {
  DiskLruCache* cache = disk.forReading(tier);
  if (cache == nullptr) return false;
  bool removed = false;
  for (const std::string& name : cache->keys(entryName(source.subject)))
    removed |= cache->remove(name);
  return removed;
}

void Tiers::dropDerived(const SourceSpec& source, const std::string& version) {
  memory.removeSubject(source.subject, version);
  removeFromDisk(Tier::Resized, source);
}

bool Tiers::evict(const SourceSpec& source) {
  absences.remove(source.key);
  partialBodies.remove(source.key);
  bool removed = false;
  for (const Tier tier : kDiskTiers) removed |= removeFromDisk(tier, source);
  return memory.removeSubject(source.subject) || removed;
}

void Tiers::clearMemory() {
  memory.clear();
  absences.evictAll();
  partialBodies.evictAll();
}

}  // namespace triptych::detail
