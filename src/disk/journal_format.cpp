#include "src/disk/journal_format.h"

#include <array>

#include "src/support/text.h"

namespace triptych::detail {
namespace {

constexpr std::array<std::string_view, 4> kRecordNames = {"DIRTY", "CLEAN", "READ", "REMOVE"};
constexpr std::size_t kMaxKeyLength = 120;
// No file is this long, and sums of such lengths could overflow.
constexpr std::uint64_t kMaxValueLength = std::uint64_t{1} << 44;

}  // namespace

bool isValidKey(std::string_view key) {
  // A table, because a branch on "digit or letter" is mispredicted all through an MD5.
  static constexpr auto kAllowed = [] {
    std::array<bool, 256> allowed{};
    for (const char c : std::string_view("abcdefghijklmnopqrstuvwxyz0123456789_-"))
      allowed.at(c) = true;
    return allowed;
  }();
  return !key.empty() && key.size() <= kMaxKeyLength &&
         std::ranges::all_of(key, [](unsigned char c) { return kAllowed[c]; });
}

std::string formatJournalHeader(JournalHeader header) {
  return concat(kJournalMagic, "1\n", header.appVersion, '\n', header.valueCount, "\n\n");
}

std::optional<JournalHeader> takeJournalHeader(std::string_view& text) {
  std::string_view rest = text;
  takeUntil(rest, '\n');
  takeUntil(rest, '\n');
  const auto appVersion = parseNumber<int>(takeUntil(rest, '\n'));
  const auto valueCount = parseNumber<int>(takeUntil(rest, '\n'));
  if (!appVersion || !valueCount) return std::nullopt;

  const JournalHeader header{*appVersion, *valueCount};
  const std::string expected = formatJournalHeader(header);
  if (!text.starts_with(expected)) return std::nullopt;
  text.remove_prefix(expected.size());
  return header;
}

void appendJournalLine(std::string& out, const JournalRecord& record) {
  append(out, kRecordNames.at(static_cast<std::size_t>(record.kind)), ' ', record.key);
  for (const std::uint64_t length : record.lengths) append(out, ' ', length);
  out += '\n';
}

std::optional<JournalRecord> parseJournalLine(std::string_view line, int valueCount) {
  if (line.ends_with(' ')) return std::nullopt;
  const auto* name = std::ranges::find(kRecordNames, takeUntil(line, ' '));
  const std::string_view key = takeUntil(line, ' ');
  if (name == kRecordNames.end() || !isValidKey(key)) return std::nullopt;

  JournalRecord record{static_cast<JournalRecord::Kind>(name - kRecordNames.begin()),
                       std::string(key)};
  if (record.kind == JournalRecord::Kind::Clean) {
    record.lengths.resize(static_cast<std::size_t>(valueCount));
    for (std::uint64_t& length : record.lengths) {
      const auto parsed = parseNumber<std::uint64_t>(takeUntil(line, ' '));
      if (!parsed || *parsed > kMaxValueLength) return std::nullopt;
      length = *parsed;
    }
  }
  if (!line.empty()) return std::nullopt;
  return record;
}

}  // namespace triptych::detail
