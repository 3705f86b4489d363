#include <windows.h>

#include "demo/list/encodings.h"
#include "demo/list/list_types.h"
#include "demo/system/code_page.h"

namespace triptych::list {
namespace {

class WindowsCodePage : public CodePage {
 public:
  explicit WindowsCodePage(unsigned number) : number_(number) {}

  // The system keeps no state between calls, so the bytes are cut where no character can go on.
  std::string takeAsUtf8(std::string& bytes, bool areLast) override {
    std::size_t length = areLast ? bytes.size() : bytes.find_last_of("\r\n") + 1;
    if (length == 0 && bytes.size() > kLongestSample) length = bytes.find_last_of("\t ,\"") + 1;
    if (length == 0 && bytes.size() > kLongestRow) length = bytes.size();
    const auto count = static_cast<int>(length);
    std::wstring wide(length, L'\0');
    wide.resize(static_cast<std::size_t>(
        MultiByteToWideChar(number_, 0, bytes.data(), count, wide.data(), count)));
    bytes.erase(0, length);
    std::string units(reinterpret_cast<const char*>(wide.data()), 2 * wide.size());
    return list::takeAsUtf8(units, Encoding::Utf16Le, true);
  }

 private:
  unsigned number_;
};

}  // namespace

std::unique_ptr<CodePage> CodePage::open(std::optional<unsigned> number,
                                         const std::string& /*name*/) {
  if (!number || IsValidCodePage(*number) == 0) return nullptr;
  return std::make_unique<WindowsCodePage>(*number);
}

}  // namespace triptych::list
