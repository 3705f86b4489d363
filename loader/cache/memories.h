#pragma once

#include "loader/cache/image_plan.h"
#include "loader/cache/memory_cache.h"
#include "loader/http/resumption.h"
#include "loader/storage/spool.h"

namespace triptych::detail {

/// A 404, a 410 or a long `Retry-After`, remembered so that scrolling past it does not ask each
/// time.
struct KnownFailure {
  std::string subject;
  Error error;
  TimePoint until;
};

/// A download that was cut short. Only one download at a time has it.
struct Resumable {
  PartialBody known;
  std::shared_ptr<Spool> body;
  bool storable = false;
  std::string subject{};  ///< Once it has been shelved.
};

/// Everything that a loader remembers without the disk. Thread-safe.
struct Memories {
  explicit Memories(const LoaderOptions& options);

  /// Keeps the start of a body for a later download, if it may be kept and is in memory.
  void shelve(const SourceSpec& source, Resumable partial);
  /// For all credentials. Returns whether there was an image to remove.
  bool forget(const std::string& subject);
  void clear();

  MemoryCache images;
  // These two go by `SourceSpec::key`.
  LruCache<std::string, KnownFailure> failures;
  LruCache<std::string, Resumable> partialBodies;
};

}  // namespace triptych::detail
