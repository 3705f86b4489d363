#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "triptych/clock.h"
#include "triptych/headers.h"

namespace triptych::detail {

/// Marks the record of an excerpt, which is never taken for the body that it is a part of.
inline constexpr int kExcerptStatus = 206;

/// All that is kept about a response but its body: value 0 of a disk entry, in OkHttp's format.
struct ResponseRecord {
  std::string url;
  Headers varied{};  ///< The request's headers that Vary names.
  int status = 200;
  Headers headers{};
  TimePoint sent{};
  TimePoint received{};

  // Our additions, which travel as extra headers. Empty in an entry that OkHttp wrote.

  std::string key{};       ///< In full, so that an MD5 collision is a miss.
  std::string checksum{};  ///< Of value 1.
  std::string version{};   ///< Tells one original from another: its checksum, or a file's stamp.
  std::string redirectedTo{};  ///< A digest of the URL that answered, if it was not `url`.
  std::optional<std::chrono::seconds> redirectLifetime{};  ///< The least that a redirect stated.
  /// Of a resized entry: "<format> <width> <height>", then perhaps "scalable" and "<duration>ms".
  std::string original{};
  std::string finalUrl{};  ///< The URL that answered, less its secrets, if it was not `url`.
  /// `redirectLifetime` is of our own choosing, and is stored as 0.
  bool redirectIsTemporary = false;
  std::string rendering{};  ///< Of a resized entry: which way it was made. Version 0.1 has none.

  bool operator==(const ResponseRecord&) const = default;
};

std::string formatRecord(const ResponseRecord& record);
/// Nothing if the text is damaged, or is not of a GET.
std::optional<ResponseRecord> parseRecord(std::string_view text);

}  // namespace triptych::detail
