#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "triptych/export.h"

// The journal's text, as docs/disk-cache.md specifies it.
namespace triptych::detail {

inline constexpr std::string_view kJournalMagic = "libcore.io.DiskLruCache\n";

using ValueLengths = std::vector<std::uint64_t>;

struct JournalRecord {
  enum class Kind { Dirty, Clean, Read, Remove };

  Kind kind;
  std::string key;
  ValueLengths lengths{};  ///< Only of `Clean`.

  bool operator==(const JournalRecord&) const = default;
};

struct JournalHeader {
  int appVersion = 0;
  int valueCount = 0;

  bool operator==(const JournalHeader&) const = default;
};

bool isValidKey(std::string_view key);

std::string formatJournalHeader(JournalHeader header);
/// Cuts the header off `text`. If it is damaged, returns nothing and leaves `text` alone.
TRIPTYCH_API std::optional<JournalHeader> takeJournalHeader(std::string_view& text);

void appendJournalLine(std::string& out, const JournalRecord& record);
/// `line` has no line end. Nothing if it is not exactly one valid record.
std::optional<JournalRecord> parseJournalLine(std::string_view line, int valueCount);

}  // namespace triptych::detail
