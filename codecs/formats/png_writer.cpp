#include <cstring>

#include "codecs/formats/builtin.h"
#include "codecs/formats/deflater.h"
#include "codecs/formats/png_assembly.h"
#include "codecs/formats/png_filters.h"
#include "src/support/opacity.h"

namespace triptych::detail {
namespace {

/// May write one byte past the row's end.
void packRow(ByteView rgba, int channels, std::uint8_t* row) {
  if (channels == 4) return void(std::memcpy(row, rgba.data(), rgba.size()));
  for (std::size_t at = 0; at < rgba.size(); at += 4, row += 3) std::memcpy(row, &rgba[at], 4);
}

enum class Content { Photo, Drawing };

Bytes writeAs(Content content, const Bitmap& bitmap, int channels) {
  Bytes file = beginPng(bitmap.size(), {.color = channels == 4 ? PngColor::Rgba : PngColor::Rgb});
  file.reserve(bitmap.byteCount() / 2);

  const std::size_t length = bitmap.stride() / 4 * channels;
  // A row starts after a pixel of zeros, the last of which stands for the filter "none".
  Bytes row(4 + length + kPngRowSlack), above = row, scratch(4 * (1 + length + kPngRowSlack));
  const auto deflater = (content == Content::Photo ? Deflater::quick : Deflater::thorough)(
      [&](ByteView piece) { appendPngChunk(file, "IDAT", piece); });
  for (int y = 0; y < bitmap.height(); ++y, std::swap(row, above)) {
    packRow(bitmap.row(y), channels, &row[4]);
    const std::uint8_t* filtered =
        content == Content::Photo
            ? filterPngRow(channels, length, &row[4], &above[4], scratch.data())
            : &row[3];
    deflater->write({filtered, 1 + length}, y + 1 == bitmap.height());
  }
  appendPngChunk(file, "IEND", {});
  return file;
}

}  // namespace

Bytes writePngQuickly(const Bitmap& bitmap) {
  return writeAs(Content::Photo, bitmap, isOpaque(bitmap) ? 3 : 4);
}

// Filters make a photo small, and searching for repeats adds little. A drawing is the other way
// round, and shows itself by shrinking a lot, which also makes the search quick.
Bytes writePng(const Bitmap& bitmap) {
  constexpr std::size_t kLeastShrinkOfDrawing = 4;
  const int channels = isOpaque(bitmap) ? 3 : 4;
  Bytes file = writeAs(Content::Photo, bitmap, channels);
  if (file.size() * kLeastShrinkOfDrawing < bitmap.byteCount() / 4 * channels) {
    Bytes other = writeAs(Content::Drawing, bitmap, channels);
    if (other.size() < file.size()) file = std::move(other);
  }
  if (file.size() < file.capacity() / 2) file.shrink_to_fit();
  return file;
}

}  // namespace triptych::detail
