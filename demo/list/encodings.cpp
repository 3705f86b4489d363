#include "demo/list/encodings.h"

#include <algorithm>
#include <bit>

namespace triptych::list {
namespace {

bool isScalar(char32_t code) { return code <= 0x10ffff && (code < 0xd800 || code > 0xdfff); }

char32_t unitOf(std::string_view bytes, bool isBigEndian) {
  char32_t unit = 0;
  for (std::size_t at = 0; at < bytes.size(); ++at)
    unit = unit << 8 | static_cast<unsigned char>(bytes[isBigEndian ? at : bytes.size() - 1 - at]);
  return unit;
}

Character firstOfUnits(std::string_view bytes, std::size_t width, bool isBigEndian) {
  const char32_t first = unitOf(bytes.substr(0, width), isBigEndian);
  if (bytes.size() >= width && isScalar(first)) return {first, width};
  if (width != 2 || first >> 10 != 0xd800 >> 10) return {kNotText, width};
  if (bytes.size() < 4) return {kNotText, 4};
  const char32_t second = unitOf(bytes.substr(2, 2), isBigEndian);
  if (second >> 10 != 0xdc00 >> 10) return {kNotText, 2};
  return {0x10000 + ((first & 0x3ff) << 10 | (second & 0x3ff)), 4};
}

Character firstOf(std::string_view bytes, Encoding encoding) {
  switch (encoding) {
    case Encoding::Utf8: return firstOfUtf8(bytes);
    case Encoding::Utf16Le:
    case Encoding::Utf16Be: return firstOfUnits(bytes, 2, encoding == Encoding::Utf16Be);
    case Encoding::Utf32Le:
    case Encoding::Utf32Be: return firstOfUnits(bytes, 4, encoding == Encoding::Utf32Be);
    case Encoding::Windows1252: break;
  }
  // The rest is as in Unicode.
  constexpr std::u16string_view kFrom128 =
      u"€\ufffd‚ƒ„…†‡ˆ‰Š‹Œ\ufffdŽ\ufffd\ufffd‘’“”•–—˜™š›œ\ufffdžŸ";
  const auto byte = static_cast<unsigned char>(bytes.front());
  return {byte >> 5 == 4 ? char32_t{kFrom128[byte - 128]} : byte, 1};
}

void appendUtf8(std::string& text, char32_t code) {
  const int more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr char32_t kLeads[] = {0, 0xc0, 0xe0, 0xf0};
  text += static_cast<char>(kLeads[more] | code >> 6 * more);
  for (int left = more - 1; left >= 0; --left)
    text += static_cast<char>(0x80 | (code >> 6 * left & 0x3f));
}

}  // namespace

Character firstOfUtf8(std::string_view bytes) {
  const auto lead = static_cast<unsigned char>(bytes.front());
  const auto length = static_cast<std::size_t>(std::countl_one(lead));
  if (length == 0) return {lead, 1};
  if (lead < 0xc2 || lead > 0xf4) return {kNotText, 1};
  char32_t code = lead & (0x7fU >> length);
  for (const char byte : bytes.substr(1, length - 1)) {
    if ((byte & 0xc0) != 0x80) return {kNotText, 1};
    code = code << 6 | (byte & 0x3f);
  }
  constexpr char32_t kLeastOfLength[] = {0, 0, 0x80, 0x800, 0x10000};
  if (length > bytes.size()) return {kNotText, length};
  return code >= kLeastOfLength[length] && isScalar(code) ? Character{code, length}
                                                          : Character{kNotText, 1};
}

std::string takeAsUtf8(std::string& bytes, Encoding encoding, bool areLast) {
  std::string text;
  text.reserve(bytes.size());
  std::string_view rest = bytes;
  while (!rest.empty()) {
    const auto [code, length] = firstOf(rest, encoding);
    if (length > rest.size() && !areLast) break;
    appendUtf8(text, code);
    rest.remove_prefix(std::min(length, rest.size()));
  }
  bytes.erase(0, bytes.size() - rest.size());
  return text;
}

}  // namespace triptych::list
