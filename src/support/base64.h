#pragma once

#include <array>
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
  static constexpr std::uint8_t kSpace = 64, kInvalid = 65;
  static constexpr auto kValues = [] {
    std::array<std::uint8_t, 256> values{};
    values.fill(kInvalid);
    for (std::uint8_t digit = 0; digit < 64; ++digit) values[kBase64Digits[digit]] = digit;
    values['-'] = 62;
    values['_'] = 63;
    values[' '] = values['\t'] = values['\r'] = values['\n'] = kSpace;
    return values;
  }();
  Bytes bytes;
  bytes.reserve(text.size() / 4 * 3 + 2);
  unsigned buffer = 0;
  int bits = 0;
  for (const std::uint8_t letter : asBytes(text.substr(0, text.find_last_not_of("= \t\r\n") + 1))) {
    const unsigned digit = kValues[letter];
    if (digit == kSpace) continue;
    if (digit == kInvalid) return std::nullopt;
    buffer = buffer << 6 | digit;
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
  text.reserve(bytes.size() / 3 * 4 + 4);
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
