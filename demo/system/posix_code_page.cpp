#include <iconv.h>

#include <array>
#include <cerrno>
#include <cstdint>

#include "demo/list/encodings.h"
#include "demo/system/code_page.h"

namespace triptych::list {
namespace {

class IconvCodePage : public CodePage {
 public:
  explicit IconvCodePage(iconv_t converter) : converter_(converter) {}
  IconvCodePage(const IconvCodePage&) = delete;
  IconvCodePage& operator=(const IconvCodePage&) = delete;
  ~IconvCodePage() override { ::iconv_close(converter_); }

  std::string takeAsUtf8(std::string& bytes, bool areLast) override {
    std::string text;
    char* next = bytes.data();
    std::size_t left = bytes.size();
    while (left > 0) {
      const int failure = convert(&next, &left, text);
      if (failure == EINVAL && !areLast) break;
      if (failure == 0 || failure == E2BIG) continue;
      text += kReplacementCharacter;
      if (left == 0) break;
      ++next;
      --left;
    }
    // Some hold a letter back, in case an accent follows.
    if (areLast) convert(nullptr, nullptr, text);
    bytes.erase(0, bytes.size() - left);
    return text;
  }

 private:
  /// Returns `errno`, or 0.
  int convert(char** next, std::size_t* left, std::string& text) {
    std::array<char, 16384> block;
    char* end = block.data();
    std::size_t room = block.size();
    const int failure = ::iconv(converter_, next, left, &end, &room) == SIZE_MAX ? errno : 0;
    text.append(block.data(), end);
    return failure;
  }

  iconv_t converter_;
};

}  // namespace

std::unique_ptr<CodePage> CodePage::open(std::optional<unsigned> number, const std::string& name) {
  for (const std::string& spelling : {number ? "CP" + std::to_string(*number) : name, name}) {
    iconv_t converter = ::iconv_open("UTF-8", spelling.c_str());
    if (reinterpret_cast<std::intptr_t>(converter) != -1)
      return std::make_unique<IconvCodePage>(converter);
  }
  return nullptr;
}

}  // namespace triptych::list
