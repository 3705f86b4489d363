#pragma once

#include <functional>
#include <optional>

#include "loader/disk/disk_cache.h"
#include "loader/disk/disk_entry.h"
#include "loader/request/cached_image.h"

namespace triptych::detail {

struct StoredEntry {
  EntryId id;
  ResponseRecord record;  ///< Always has a `version`.
  std::uint64_t bodyBytes = 0;
  BitmapPtr unwritten{};  ///< A resized image that is still waiting for the writer.
};

/// Reads the disk tier as it will be once the pending writes are done. A damaged entry is a miss.
/// Thread-safe, and it waits for the disk.
///
/// It takes no lock and reads no journal, so no writer in any process can hold it up. That is safe
/// because a record is sealed and has its body's checksum: half a change is only a miss.
class DiskReader {
 public:
  DiskReader(CacheDirectory& directory, DiskCache& cache, const LoaderOptions& options)
      : directory_(directory), cache_(cache), options_(options) {}

  /// Whether the plan's image could be made without the network, fresh or not.
  bool contains(const ImagePlan& plan);
  /// What is on disk, sound or not.
  std::optional<ResponseRecord> peekRecord(const EntryId& id);
  FileSystem& files() const { return *options_.fileSystem; }

  // In originals.cpp.

  /// A successful response that suits the source's key and headers, fresh or not.
  std::optional<StoredEntry> findOriginal(const SourceSpec& source, bool countsAsUse = true);
  /// That, or else the excerpt that has the source's picture.
  std::optional<StoredEntry> findOriginalOrExcerpt(const SourceSpec& source,
                                                   bool countsAsUse = true);
  /// Fails if the entry has gone, changed or been damaged since it was found.
  Result<std::shared_ptr<const Bytes>> readOriginal(const StoredEntry& stored);

  // In resized_images.cpp.

  /// Fresh or not. The pixels are read only if `isUsable` says so, and are otherwise null. An entry
  /// whose original has changed is dropped. One that is worth making again, and can be without the
  /// network, is a miss.
  std::optional<CachedImage> findResized(const ImagePlan& plan,
                                         const std::function<bool(const Metadata&)>& isUsable);

 private:
  std::optional<StoredEntry> find(const EntryId& id);
  std::optional<StoredEntry> findOnDisk(const EntryId& id);
  /// Without content encoding, if it is still the one that the record describes.
  Result<Bytes> readBody(const StoredEntry& stored, std::uint64_t maxBytes);
  std::unique_ptr<File> open(const EntryId& id, int value);

  std::optional<StoredEntry> findResponse(const std::string& name, std::string_view key,
                                          const SourceSpec& source, bool countsAsUse);
  std::optional<StoredEntry> followRedirects(StoredEntry hop, const SourceSpec& source,
                                             bool countsAsUse);
  std::string startOfOriginal(const SourceSpec& source, std::size_t count);
  bool hasOriginal(const SourceSpec& source, const std::string& version);
  std::optional<DecodedImage> readImage(const StoredEntry& stored, const ImageInfo& original);

  CacheDirectory& directory_;
  DiskCache& cache_;
  const LoaderOptions& options_;
};

}  // namespace triptych::detail
