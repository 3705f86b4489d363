#pragma once

#include <optional>
#include <string>

#include "loader/cache/disk_entry.h"
#include "loader/cache/disk_tiers.h"

namespace triptych::detail {

struct StoredResponse {
  std::string entryName;
  ResponseRecord record;  ///< Always has a `version`.
  std::uint64_t bodyBytes = 0;
};

/// The originals, in OkHttp's format. Thread-safe. A damaged entry is dropped and reads as a miss.
class HttpStore {
 public:
  HttpStore(DiskTiers& tiers, const LoaderOptions& options) : tiers_(tiers), options_(options) {}

  /// A successful response that suits the source's key and headers, fresh or not.
  std::optional<StoredResponse> find(const SourceSpec& source);
  /// The record that we wrote for the source, without counting as a use of it.
  std::optional<ResponseRecord> peekRecord(const SourceSpec& source);

  /// Fails if the entry has gone, changed or been damaged since `find`.
  Result<Bytes> read(const StoredResponse& stored);
  /// After a 304. `stored` has the new record.
  void update(const StoredResponse& stored);
  void remove(const StoredResponse& stored);

  /// Nothing if the tier is off, broken, or someone else is storing the same source.
  std::optional<DiskLruCache::Editor> beginWrite(const SourceSpec& source);
  /// `editor` has been given the body.
  void commit(DiskLruCache::Editor editor, const ResponseRecord& record);
  /// For a body that was not streamed.
  void put(const SourceSpec& source, const ResponseRecord& record, ByteView body);

 private:
  std::optional<StoredResponse> findEntry(std::string name, std::string_view key,
                                          const SourceSpec& source);
  std::optional<StoredResponse> followRedirects(StoredResponse hop, const SourceSpec& source);
  std::optional<DiskLruCache::Snapshot> reopen(const StoredResponse& stored);

  DiskTiers& tiers_;
  const LoaderOptions& options_;
};

}  // namespace triptych::detail
