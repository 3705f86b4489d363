// TIFF's directories, and the search for a raw file's previews.

#include "codecs/excerpt/sparse_copy.h"
#include "codecs/raw/format.h"
#include "codecs/raw/parts.h"
#include "codecs/raw/previews.h"
#include "tests/fuzz/fuzz.h"

namespace triptych::fuzz {

void examine(ByteView input) {
  const std::string_view format = detail::cameraRawFormatOf(input);
  if (format.empty()) return;
  const detail::RawPreviews whole = detail::findRawPreviews(input, format);
  for (const auto& preview : whole.found) {
    require(preview.file.data() >= input.data() &&
            preview.file.data() + preview.file.size() <= input.data() + input.size());
  }

  // Its excerpt must lead to the same previews.
  detail::MemorySource file(input);
  const Bytes excerpt = detail::excerptOfCameraRaw(file);
  const auto copy = detail::SparseCopy::fromExcerpt(detail::ExcerptFields(excerpt));
  require(detail::cameraRawFormatOf(copy.bytes()) == format);
  const detail::RawPreviews parts = detail::findRawPreviews(copy.bytes(), format);
  require(parts.orientation == whole.orientation &&
          parts.mayLackPreviews == whole.mayLackPreviews &&
          std::ranges::equal(parts.found, whole.found, [](const auto& a, const auto& b) {
            return a.page == b.page && (a.page || std::ranges::equal(a.file, b.file));
          }));
}

}  // namespace triptych::fuzz
