#include "demo/command/output_files.h"

#include <fcntl.h>
#include <openssl/sha.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <charconv>

#include "demo/command/terminal.h"
#include "demo/list/list_text.h"

namespace triptych::command {
namespace {

constexpr std::size_t kLongestStem = 60;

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

std::string readableStem(std::string_view input) {
  const std::string raw = rawStem(input);
  const bool keepsAccents = printable(raw) == raw;
  std::string stem;
  for (const char c : raw) {
    const bool continuesCharacter = keepsAccents && (c & 0xc0) == 0x80;
    if (stem.size() >= kLongestStem && !continuesCharacter) break;
    const bool plain = (c >= '0' && c <= '9') || ((c | 32) >= 'a' && (c | 32) <= 'z') || c == '_';
    if (plain || (keepsAccents && (c & 0x80) != 0)) {
      stem += c;
    } else if (!stem.empty() && stem.back() != '-') {
      stem += '-';
    }
  }
  if (stem.empty()) return "image-";
  return stem.back() == '-' ? stem : stem + '-';
}

std::error_code lastError() { return {errno, std::generic_category()}; }

}  // namespace

std::string outputName(std::string_view input, FileFormat format) {
  // Sixty bits in one case of letters, since some file systems do not tell the cases apart.
  constexpr std::string_view kDigits = "0123456789abcdefghjkmnpqrstvwxyz";
  constexpr std::size_t kDigitCount = 12;
  unsigned char digest[SHA256_DIGEST_LENGTH];
  SHA256(asBytes(input).data(), input.size(), digest);
  std::string name = readableStem(input);
  for (const unsigned char byte : std::span(digest).first(kDigitCount)) name += kDigits[byte % 32];
  return name + (format == FileFormat::Png    ? ".png"
                 : format == FileFormat::Jpeg ? ".jpg"
                                              : ".webp");
}

std::error_code writeAtomically(const std::filesystem::path& path, ByteView bytes) {
  static std::atomic<unsigned> serial = 0;
  const std::filesystem::path temporary =
      path.parent_path() /
      (".triptych-" + std::to_string(::getpid()) + '-' + std::to_string(++serial) + ".tmp");
  const int file =
      ::open(temporary.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, 0666);
  if (file < 0) return lastError();
  std::error_code failure;
  while (!bytes.empty() && !failure) {
    const ssize_t count = ::write(file, bytes.data(), bytes.size());
    if (count < 0) failure = lastError();
    if (count > 0) bytes = bytes.subspan(static_cast<std::size_t>(count));
  }
  if (::close(file) != 0 && !failure) failure = lastError();
  if (!failure) std::filesystem::rename(temporary, path, failure);
  if (failure) ::unlink(temporary.c_str());
  return failure;
}

}  // namespace triptych::command
