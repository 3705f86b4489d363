#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <iosfwd>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "triptych/bytes.h"
#include "triptych/export.h"
#include "triptych/file_system.h"
#include "triptych/result.h"

namespace triptych {

namespace detail {
class DiskStore;
struct EditorState;
struct SnapshotState;
}  // namespace detail

struct DiskLruCacheOptions;

/// A size-limited cache of files, in the format of Android's and OkHttp's DiskLruCache. Each key
/// has `valueCount` values, which change together or not at all, even across a crash.
///
///     auto cache = DiskLruCache::open(directory, /*appVersion=*/1, /*valueCount=*/1, 10 << 20);
///     if (auto editor = cache->edit("greeting")) {
///       editor->newOutputStream(0) << "hello";
///       if (auto done = editor->commit(); !done) report(done.error());
///     }
///     if (auto snapshot = cache->get("greeting")) use(snapshot->getInputStream(0));
///
/// Thread-safe, and any number of caches and processes may share a directory. There the cache owns
/// `journal*` and `<key>.<index>[.tmp]`, and touches nothing else. Keys match `[a-z0-9_-]{1,120}`;
/// any other, or an index out of range, throws `std::invalid_argument`.
///
/// Nothing is synced to the device, so values that must be right after a power cut need their own
/// checksum. docs/disk-cache.md has the details.
class TRIPTYCH_API DiskLruCache {
 public:
  /// One change to one entry. Aborts when destroyed. For one thread at a time.
  class TRIPTYCH_API Editor {
   public:
    Editor(Editor&&) noexcept;
    Editor& operator=(Editor&&) noexcept;
    ~Editor();

    /// Starts value `index` afresh. The stream belongs to the editor. A write error sets the
    /// stream's `badbit`, and makes `commit` fail and drop the entry.
    std::ostream& newOutputStream(int index);
    /// Writes all of value `index`.
    void set(int index, std::string_view value);
    /// The last committed value, or null if there is none.
    std::unique_ptr<std::istream> newInputStream(int index);

    /// Publishes the values. An update keeps those it did not write; a new entry must write all, or
    /// this throws `std::logic_error`, as does using an editor that has ended. Fails with
    /// `TooLarge` for an entry beyond `maxSize`, and with `Cancelled` if the entry was removed or
    /// the cache cleared or closed meanwhile.
    Result<void> commit();
    /// Leaves the entry as it was. Does nothing once the edit has ended.
    void abort();

   private:
    friend class detail::DiskStore;
    explicit Editor(std::unique_ptr<detail::EditorState> state);
    std::unique_ptr<detail::EditorState> state_;
  };

  /// An entry's values at one moment, readable even after the entry is replaced or removed.
  /// It holds a file open for each value. For one thread at a time.
  class TRIPTYCH_API Snapshot {
   public:
    Snapshot(Snapshot&&) noexcept;
    Snapshot& operator=(Snapshot&&) noexcept;
    ~Snapshot();

    const std::string& key() const;
    std::uint64_t getLength(int index) const;
    /// The stream belongs to the snapshot, and keeps its position between calls.
    std::istream& getInputStream(int index);
    Result<std::string> getString(int index) const;
    Result<Bytes> getBytes(int index) const;

    /// Nothing if the entry has changed since the snapshot was taken, or is being edited.
    std::optional<Editor> edit() const;
    /// Removes the entry unless it has changed since the snapshot was taken.
    bool remove() const;

   private:
    friend class detail::DiskStore;
    explicit Snapshot(std::unique_ptr<detail::SnapshotState> state);
    std::unique_ptr<detail::SnapshotState> state_;
  };

  /// Opens or creates a cache, repairing any damage. Another `appVersion` or `valueCount` than the
  /// directory's starts it empty. A read-only directory opens for reading.
  /// Throws `std::invalid_argument` unless `valueCount` and `maxSize` are at least 1.
  static Result<DiskLruCache> open(const std::filesystem::path& directory, int appVersion,
                                   int valueCount, std::uint64_t maxSize);
  static Result<DiskLruCache> open(const std::filesystem::path& directory, int appVersion,
                                   int valueCount, std::uint64_t maxSize,
                                   DiskLruCacheOptions options);

  DiskLruCache(DiskLruCache&&) noexcept;
  DiskLruCache& operator=(DiskLruCache&&) noexcept;
  ~DiskLruCache();

  /// Nothing if the entry is absent or unreadable. It becomes the most recently used.
  std::optional<Snapshot> get(std::string_view key);
  /// As `get`, leaving the order alone.
  std::optional<Snapshot> peek(std::string_view key);
  /// Nothing while another edit of the key is open anywhere, or if the disk cannot be written.
  std::optional<Editor> edit(std::string_view key);
  /// A whole edit in one call, and quicker for a small new entry. Takes every value.
  /// Fails as `Editor::commit` does, and with `Blocked` while another edit of the key is open.
  Result<void> put(std::string_view key, const std::vector<std::string_view>& values);
  /// Removes the entry and voids any open edit of it. Returns whether there was an entry.
  bool remove(std::string_view key);
  /// Removes every entry and voids every open edit.
  Result<void> evictAll();
  /// The keys that start with `prefix`, least recently used first.
  std::vector<std::string> keys(std::string_view prefix = {});

  /// The sum of the values' lengths. It may pass `maxSize` until the background thread has trimmed.
  std::uint64_t size();
  /// The same in whole 4 KiB blocks. Trimming also keeps this within 5% or 128 KiB of `maxSize`.
  std::uint64_t sizeOnDisk();
  std::uint64_t maxSize() const;
  void setMaxSize(std::uint64_t maxSize);

  /// Records recent reads, and does any trimming and compaction that is due before returning.
  Result<void> flush();
  /// Flushes and lets go of the directory; the destructor does too. Later calls find nothing.
  void close();
  /// Deletes the cache's files and closes it.
  Result<void> destroy();

 private:
  explicit DiskLruCache(std::shared_ptr<detail::DiskStore> store);
  std::shared_ptr<detail::DiskStore> store_;
};

struct DiskLruCacheOptions {
  std::shared_ptr<FileSystem> fileSystem = FileSystem::system();

  /// Narrows which files that the journal does not name count as the cache's own. Default: those
  /// of any valid key. Like `verify`, it runs during recovery and must not call the cache.
  std::function<bool(std::string_view key)> ownsKey{};

  /// Judges a complete set of files that the journal does not name: it is adopted or deleted.
  /// Default: adopt.
  std::function<bool(const DiskLruCache::Snapshot&)> verify{};

  /// Hears each I/O failure, outside the lock, on any thread. Default: log the first as a warning.
  std::function<void(const Error&)> onError{};
};

}  // namespace triptych
