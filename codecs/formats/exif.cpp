#include "codecs/formats/exif.h"

#include "codecs/tiff/directory.h"

namespace triptych::detail {
namespace {

ByteView withoutExifLabel(ByteView block) {
  return hasSignature(block, "Exif") && block.size() >= 6 ? block.subspan(6) : block;
}

}  // namespace

int exifOrientation(ByteView block) {
  if (block.empty()) return 1;
  try {
    return orientationIn(TiffDirectory::first(withoutExifLabel(block))).value_or(1);
  } catch (const DecodeError&) {
    return 1;
  }
}

ByteView exifThumbnail(ByteView block) {
  try {
    const ByteView tiff = withoutExifLabel(block);
    const std::optional<TiffDirectory> second = TiffDirectory::first(tiff).next();
    if (!second) return {};
    return ByteReader(tiff)
        .seek(second->number(tiff_tag::kJpegOffset).value_or(0))
        .take(second->number(tiff_tag::kJpegLength).value_or(0));
  } catch (const DecodeError&) {
    return {};
  }
}

}  // namespace triptych::detail
