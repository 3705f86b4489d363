#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "src/support/text.h"
#include "triptych/bytes.h"

namespace triptych::detail {

inline constexpr std::string_view kBase64Digits =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/// As forgiving as a browser: padding is optional and white space is skipped. The URL-safe
/// alphabet is accepted too.
inline std::optional<Bytes> decodeBase64(std::string_view text) {
  Bytes bytes;
  unsigned buffer = 0;
  int bits = 0;
  for (const char letter : text.substr(0, text.find_last_not_of("= \t\r\n") + 1)) {
    if (contains(" \t\r\n", letter)) continue;
    const std::size_t digit = letter == '-' ? 62 : letter == '_' ? 63 : kBase64Digits.find(letter);
    if (digit == std::string_view::npos) return std::nullopt;
    buffer = buffer << 6 | static_cast<unsigned>(digit);
    bits += 6;
    if (bits >= 8) {
      bits -= 8;
      bytes.push_back(static_cast<std::uint8_t>(buffer >> bits));
    }
  }
  return bytes;
}

inline std::string encodeBase64(ByteView bytes) {
  std::string text;
  unsigned buffer = 0;
  int bits = 0;
  for (const std::uint8_t byte : bytes) {
    buffer = buffer << 8 | byte;
    for (bits += 8; bits >= 6; bits -= 6) text += kBase64Digits[buffer >> (bits - 6) & 63];
  }
  if (bits > 0) text += kBase64Digits[buffer << (6 - bits) & 63];
  text.append((4 - text.size() % 4) % 4, '=');
  return text;
}

}  // namespace triptych::detail
