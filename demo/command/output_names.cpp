#include "demo/command/output_names.h"

#include <algorithm>
#include <charconv>

#include "demo/command/digest.h"
#include "demo/command/terminal.h"
#include "demo/list/list_text.h"

namespace triptych::command {
namespace {

constexpr std::size_t kLongestStem = 60, kLongestChosenStem = 150;

std::string unescaped(std::string_view text) {
  std::string plain;
  for (std::size_t at = 0; at < text.size(); ++at) {
    unsigned char byte = 0;
    const bool escape =
        text[at] == '%' && at + 2 < text.size() &&
        std::from_chars(&text[at + 1], &text[at + 2] + 1, byte, 16).ptr == &text[at + 2] + 1;
    plain += escape ? static_cast<char>(byte) : text[at];
    if (escape) at += 2;
  }
  return plain;
}

/// The last part of the path, without its extension.
std::string rawStem(std::string_view input) {
  if (input.starts_with("data:")) return "";
  if (list::looksLikeUrl(input)) input = input.substr(0, input.find_first_of("?#"));
  if (const std::size_t scheme = input.find("://"); scheme != std::string_view::npos) {
    input.remove_prefix(std::min(input.size(), input.find('/', scheme + 3)));
  }
  input = input.substr(0, input.find_last_not_of('/') + 1);
  input.remove_prefix(input.rfind('/') + 1);
  return unescaped(input.substr(0, input.rfind('.')));
}

/// Letters, digits and `punctuation`, with a hyphen for each run of anything else.
std::string readable(std::string_view raw, std::size_t longest, std::string_view punctuation) {
  const bool keepsAccents = printable(raw) == raw;
  std::string stem;
  for (const char c : raw) {
    const bool continuesCharacter = keepsAccents && (c & 0xc0) == 0x80;
    if (stem.size() >= longest && !continuesCharacter) break;
    const bool plain = (c >= '0' && c <= '9') || ((c | 32) >= 'a' && (c | 32) <= 'z') || c == '_';
    if (plain || (keepsAccents && (c & 0x80) != 0) ||
        (!stem.empty() && list::contains(punctuation, {&c, 1}))) {
      stem += c;
    } else if (!stem.empty() && stem.back() != '-') {
      stem += '-';
    }
  }
  return stem.substr(0, stem.find_last_not_of("-.") + 1);
}

// Windows keeps these for devices, with any extension.
bool isDeviceName(std::string_view stem) {
  const std::string name = list::lowerCase(stem.substr(0, stem.find('.')));
  const bool isPort =
      name.size() == 4 && (name.starts_with("com") || name.starts_with("lpt")) && name[3] <= '9';
  return isPort || name == "con" || name == "prn" || name == "aux" || name == "nul";
}

}  // namespace

std::string outputStem(std::string_view input) {
  const std::string name = readable(rawStem(input), kLongestStem, "");
  return (name.empty() ? "image" : name) + '-' + shortDigest(input);
}

std::string foldedName(std::string_view name) {
  return withSystemCaseFolded(list::lowerCase(name));
}

std::string UniqueNames::stemFor(std::string_view cell, std::string_view url) {
  if (list::namesAnImageFile(cell)) cell = cell.substr(0, cell.rfind('.'));
  std::string stem = readable(cell, kLongestChosenStem, "-.");
  if (stem.empty()) return outputStem(url);
  if (isDeviceName(stem)) stem.insert(0, "_");
  return claim(stem, url);
}

std::string UniqueNames::claim(const std::string& stem, std::string_view input) {
  const std::uint64_t name = hashOf(foldedName(stem)),
                      asker = hashOf(stem + '\n' + std::string(input));
  const std::optional<std::uint64_t> owner = owners_.find(name);
  if (!owner) owners_.put(name, asker);
  return owner.value_or(asker) == asker ? stem : stem + '-' + shortDigest(input);
}

}  // namespace triptych::command
