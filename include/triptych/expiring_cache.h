#pragma once

#include <chrono>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "triptych/bitmap.h"
#include "triptych/bytes.h"
#include "triptych/clock.h"
#include "triptych/export.h"
#include "triptych/file_system.h"
#include "triptych/result.h"

namespace triptych {

/// Specialise this to keep your own type in an `ExpiringCache`:
///
///     template <> struct triptych::Serializer<Point> {
///       static std::string serialize(const Point& point);
///       static std::optional<Point> deserialize(std::string_view data);  // nothing if unreadable
///     };
template <class T>
struct Serializer;

template <>
struct Serializer<std::string> {
  static std::string serialize(const std::string& text) { return text; }
  static std::optional<std::string> deserialize(std::string_view data) { return std::string(data); }
};

template <>
struct Serializer<Bytes> {
  static std::string serialize(const Bytes& bytes) { return std::string(asText(bytes)); }
  static std::optional<Bytes> deserialize(std::string_view data) {
    return Bytes(data.begin(), data.end());
  }
};

/// Lossless, uncompressed and quick to read.
template <>
struct TRIPTYCH_API Serializer<Bitmap> {
  static std::string serialize(const Bitmap& bitmap);
  static std::optional<Bitmap> deserialize(std::string_view data);
};

template <class T>
concept Serializable = requires(const T& value) { Serializer<T>::serialize(value); };

struct ExpiringCacheOptions {
  std::uint64_t maxSize = std::uint64_t{50} << 20;  ///< The sum of the files' lengths.
  std::uint64_t maxCount = 10'000;
  std::shared_ptr<FileSystem> fileSystem = FileSystem::system();
  std::shared_ptr<Clock> clock = std::make_shared<Clock>();
};

/// A directory of one file per key, with no journal, for settings and API responses. Any string is
/// a key, an entry may have a lifetime, and the least recently used entries make room for new ones.
///
///     auto cache = ExpiringCache::open(directory);
///     if (auto done = cache->put("albums", json, std::chrono::hours(1)); !done)
///     report(done.error()); if (auto text = cache->get("albums")) parse(*text);
///
/// Thread-safe, and processes may share a directory. Writes are atomic and checksummed: a reader
/// gets a whole value or nothing. Files that are not the cache's own are left alone.
class TRIPTYCH_API ExpiringCache {
 public:
  using Lifetime = std::optional<std::chrono::milliseconds>;

  /// Throws `std::invalid_argument` if a limit is 0.
  static Result<ExpiringCache> open(const std::filesystem::path& directory,
                                    ExpiringCacheOptions options = {});

  ExpiringCache(ExpiringCache&&) noexcept;
  ExpiringCache& operator=(ExpiringCache&&) noexcept;
  ~ExpiringCache();

  /// Without a lifetime the entry never expires. On failure the key's previous value stays.
  Result<void> put(std::string_view key, std::string_view value, Lifetime lifetime = {});
  template <Serializable T>
  Result<void> put(std::string_view key, const T& value, Lifetime lifetime = {}) {
    return put(key, std::string_view(Serializer<T>::serialize(value)), lifetime);
  }

  /// Nothing if the entry is absent. One that has expired or is damaged is deleted.
  std::optional<std::string> get(std::string_view key);
  template <Serializable T>
  std::optional<T> get(std::string_view key) {
    const std::optional<std::string> data = get(key);
    return data ? Serializer<T>::deserialize(*data) : std::nullopt;
  }

  /// Returns whether there was an entry.
  bool remove(std::string_view key);
  Result<void> evictAll();

  /// What counts against the limits, expired entries that nobody has asked for included.
  std::uint64_t size();
  std::uint64_t count();

 private:
  class Impl;
  explicit ExpiringCache(std::unique_ptr<Impl> impl);
  std::unique_ptr<Impl> impl_;
};

}  // namespace triptych
