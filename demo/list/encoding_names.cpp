#include "demo/list/encoding_names.h"

#include <charconv>

#include "demo/list/list_text.h"
#include "demo/list/list_types.h"

namespace triptych::list {
namespace {

constexpr std::pair<std::string_view, Encoding> kBuiltIn[] = {
    {"utf8", Encoding::Utf8},
    {"utf16", Encoding::Utf16Le},
    {"utf16le", Encoding::Utf16Le},
    {"utf16be", Encoding::Utf16Be},
    {"utf32le", Encoding::Utf32Le},
    {"utf32be", Encoding::Utf32Be},
    {"windows1252", Encoding::Windows1252}};

// The first five mean Windows's extensions of them, as in browsers. Strict Shift JIS has no "~".
constexpr std::pair<std::string_view, unsigned> kNumbers[] = {
    {"shiftjis", 932}, {"sjis", 932},      {"gb2312", 936},     {"euckr", 949},   {"big5", 950},
    {"gbk", 936},      {"gb18030", 54936}, {"eucjp", 20932},    {"koi8r", 20866}, {"koi8u", 21866},
    {"latin1", 28591}, {"latin2", 28592},  {"macintosh", 10000}};

std::optional<unsigned> numberOf(std::string_view name) {
  for (const auto& [known, number] : kNumbers) {
    if (name == known) return number;
  }
  for (const auto& [prefix, base] : {std::pair<std::string_view, unsigned>("windows", 0),
                                     {"cp", 0},
                                     {"iso8859", 28590},
                                     {"", 0}}) {
    unsigned number = 0;
    const char* end = name.data() + name.size();
    if (name.size() > prefix.size() && name.starts_with(prefix) &&
        std::from_chars(&name[prefix.size()], end, number).ptr == end)
      return base + number;
  }
  return std::nullopt;
}

}  // namespace

std::variant<Encoding, std::unique_ptr<CodePage>> findEncoding(const std::string& name) {
  std::string bare = lowerCase(name);
  std::erase_if(bare, [](char c) { return c == '-' || c == '_' || c == ' '; });
  for (const auto& [known, encoding] : kBuiltIn) {
    if (bare == known) return encoding;
  }
  if (std::unique_ptr<CodePage> page = CodePage::open(numberOf(bare), name)) return page;
  throw ListError("--encoding: this system has no \"" + name +
                  "\"; give a name such as windows-1251, shift_jis or gbk");
}

}  // namespace triptych::list
