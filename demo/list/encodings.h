#pragma once

#include <string>
#include <string_view>

// The encodings that are recognised unasked. They are built in, since systems treat bad bytes
// differently.
namespace triptych::list {

enum class Encoding { Utf8, Utf16Le, Utf16Be, Utf32Le, Utf32Be, Windows1252 };

/// Stands in for bytes that are not text in the list's encoding.
inline constexpr std::string_view kReplacementCharacter = "\xef\xbf\xbd";
inline constexpr char32_t kNotText = 0xfffd;

struct Character {
  char32_t code;
  std::size_t length;  ///< More than there is, if it is incomplete.
};

/// A byte that starts no character is `kNotText`, with a length of 1.
Character firstOfUtf8(std::string_view bytes);

/// Takes `bytes` and gives UTF-8. Unless they are the last, it leaves an incomplete character.
std::string takeAsUtf8(std::string& bytes, Encoding encoding, bool areLast);

}  // namespace triptych::list
