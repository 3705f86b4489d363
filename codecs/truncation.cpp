#include "codecs/truncation.h"

#include "codecs/byte_reader.h"
#include "codecs/formats/iso_boxes.h"
#include "codecs/sniff.h"
#include "codecs/tiff/directory.h"
#include "src/support/text.h"

namespace triptych::detail {
namespace {

/// Whether what is still to come may change the size that a reader would give now.
bool awaitsMore(DataKind kind, ByteView start) {
  constexpr std::size_t kWebpFlagsAt = 20;
  constexpr std::uint8_t kWebpHasExif = 8;
  // An orientation comes before a PNG's pixels, as a rule, and after a WebP's.
  if (kind == DataKind::Png) return !contains(asText(start), "IDAT");
  if (kind == DataKind::Webp && hasSignature(start, "VP8X", 12))
    return start.size() <= kWebpFlagsAt || (start[kWebpFlagsAt] & kWebpHasExif) != 0;
  // A directory that is still to come may show it to be a camera's raw file.
  if (kind == DataKind::Tiff) return listTiffDirectories(start).isCut;
  // Any of their pictures may be the largest.
  return kind == DataKind::Ico || kind == DataKind::CameraRaw;
}

}  // namespace

Result<Size> probeStart(ByteView start, DecodeOptions options) {
  constexpr std::uint64_t kLongestPadded = std::uint64_t{16} << 20;
  const DataKind kind = sniff(start);
  if (awaitsMore(kind, start)) return Error{ErrorKind::Corrupt, CutShort().what()};
  // libavif checks that a picture's data lies within the file before it tells its size.
  Bytes padded;
  const std::uint64_t length = kind == DataKind::Avif ? endOfMediaDataAfterHeader(start) : 0;
  if (length > start.size() && length <= kLongestPadded) {
    padded.resize(length);
    std::ranges::copy(start, padded.begin());
    start = padded;
  }
  options.limits.acceptPartial = true;
  const Result<ImageInfo> info = probe(start, options);
  return info ? Result<Size>(info->size) : info.error();
}

}  // namespace triptych::detail
