#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "triptych/bytes.h"
#include "triptych/clock.h"
#include "triptych/codec.h"

namespace triptych {

/// Where a load's result came from.
enum class Source {
  Memory,
  Disk,
  Network,
  Revalidated,  ///< From a cache, after the server confirmed it.
  Local,        ///< A file, bytes or a `data:` URL.
};

/// The source's stable lower-case name.
constexpr std::string_view toString(Source source) {
  switch (source) {
    case Source::Memory: return "memory";
    case Source::Disk: return "disk";
    case Source::Network: return "network";
    case Source::Revalidated: return "revalidated";
    case Source::Local: return "local";
  }
  return "unknown";
}

/// A loaded image: `bitmap`, `animation` and `original`, and how it was come by. Cheap to copy.
struct Image : DecodedImage {
  Source source = Source::Memory;
  bool stale = false;       ///< Its lifetime has passed and the server has not confirmed it.
  bool isFallback = false;  ///< The request failed, and this is from a `Request::fallback`.
  /// Where redirects led, as `redactUrl` shows it, and with no query under a `cacheKey`. Empty if
  /// there were none.
  std::string finalUrl{};
  /// When its lifetime ends, for a caller that keeps a copy of its own. A file's has always ended.
  TimePoint expires{};
};

/// An image's bytes as the server sent them, after content decoding.
struct EncodedImage {
  std::shared_ptr<const Bytes> bytes;
  Source source = Source::Disk;
  bool stale = false;
  bool isFallback = false;
  std::string finalUrl{};
  TimePoint expires{};
};

struct Progress {
  std::uint64_t received = 0;            ///< Bytes of the body so far.
  std::optional<std::uint64_t> total{};  ///< If the server said.
};

}  // namespace triptych
