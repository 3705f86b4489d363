// TIFF's directories, and the search for a raw file's previews.

#include "codecs/raw/format.h"
#include "codecs/raw/previews.h"
#include "tests/fuzz/fuzz.h"

namespace triptych::fuzz {

void examine(ByteView input) {
  const std::string_view format = detail::cameraRawFormatOf(input);
  if (format.empty()) return;
  for (const auto& preview : detail::findRawPreviews(input, format).found) {
    require(preview.file.data() >= input.data() &&
            preview.file.data() + preview.file.size() <= input.data() + input.size());
  }
}

}  // namespace triptych::fuzz
