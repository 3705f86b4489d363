#include "codecs/tiff/rows.h"

#include <algorithm>
#include <limits>

#include "codecs/decode_limits.h"

namespace triptych::detail {
namespace {

int lengthField(const TiffFile& file, std::uint32_t tag) {
  return static_cast<int>(
      std::min<std::uint32_t>(file.field<std::uint32_t>(tag), std::numeric_limits<int>::max()));
}

// A handle can follow only one strip, so each further plane gets its own.
void readLines(const TiffFile& file, const TiffLayout& layout, std::span<const std::size_t> planes,
               const TiffRowHandler& onRow) {
  const std::size_t rowBytes = layout.rowBytes(layout.size.width);
  if (tiff().TIFFScanlineSize64(file.get()) != rowBytes) file.fail();
  std::vector<std::unique_ptr<TiffFile>> others;
  while (others.size() + 1 < planes.size()) others.push_back(file.reopen());
  Bytes lines(planes.size() * rowBytes);
  std::vector<ByteView> rows(planes.size());
  for (int y = 0; y < layout.size.height; ++y) {
    for (std::size_t at = 0; at < planes.size(); ++at) {
      const TiffFile& source = at == 0 ? file : *others[at - 1];
      std::uint8_t* line = &lines[at * rowBytes];
      if (tiff().TIFFReadScanline(source.get(), line, y, static_cast<std::uint16_t>(planes[at])) <
          0)
        source.fail();
      rows[at] = {line, rowBytes};
    }
    onRow(rows);
  }
}

tmsize_t readPiece(const TiffFile& file, bool isTile, int left, int top, std::size_t plane,
                   Bytes& piece) {
  const auto sample = static_cast<std::uint16_t>(plane);
  TIFF* handle = file.get();
  if (isTile) {
    return tiff().TIFFReadEncodedTile(handle, tiff().TIFFComputeTile(handle, left, top, 0, sample),
                                      piece.data(), std::ssize(piece));
  }
  return tiff().TIFFReadEncodedStrip(handle, tiff().TIFFComputeStrip(handle, top, sample),
                                     piece.data(), std::ssize(piece));
}

void readPieces(const TiffFile& file, const TiffLayout& layout, std::span<const std::size_t> planes,
                const RowSink& sink, const TiffRowHandler& onRow) {
  const auto [width, height] = layout.size;
  const std::size_t rowBytes = layout.rowBytes(width), step = layout.rowBytes(layout.piece.width);
  if (layout.piece.width < width && layout.rowBytes(8 * layout.piece.width) != 8 * step)
    throwUnsupportedTiff("its tiles begin in the middle of a byte");
  const std::size_t bandBytes = rowBytes * std::min(layout.piece.height, height);
  Bytes piece(step * layout.piece.height), bands(planes.size() * bandBytes);
  std::vector<ByteView> rows(planes.size());
  for (int top = 0; top < height; top += layout.piece.height) {
    const std::size_t count = std::min(layout.piece.height, height - top);
    for (std::size_t at = 0; at < planes.size(); ++at) {
      for (int left = 0; left < width; left += layout.piece.width) {
        sink.throwIfCancelled();
        if (std::cmp_less(readPiece(file, layout.isTiled, left, top, planes[at], piece),
                          step * count))
          file.fail();
        const std::size_t start = layout.rowBytes(left), used = std::min(step, rowBytes - start);
        for (std::size_t y = 0; y < count; ++y)
          std::copy_n(&piece[y * step], used, &bands[at * bandBytes + y * rowBytes + start]);
      }
    }
    for (std::size_t y = 0; y < count; ++y) {
      for (std::size_t at = 0; at < planes.size(); ++at)
        rows[at] = {&bands[at * bandBytes + y * rowBytes], rowBytes};
      onRow(rows);
    }
  }
}

}  // namespace

TiffLayout::TiffLayout(const TiffFile& file)
    : size{lengthField(file, TIFFTAG_IMAGEWIDTH), lengthField(file, TIFFTAG_IMAGELENGTH)},
      isTiled(tiff().TIFFIsTiled(file.get()) != 0),
      samplesPerPixel(file.field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL)),
      bitsPerSample(file.field<std::uint16_t>(TIFFTAG_BITSPERSAMPLE)),
      compression(file.field<std::uint16_t>(TIFFTAG_COMPRESSION)) {
  isPlanar = samplesPerPixel > 1 &&
             file.field<std::uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE;
  piece = isTiled
              ? Size{lengthField(file, TIFFTAG_TILEWIDTH), lengthField(file, TIFFTAG_TILELENGTH)}
              : Size{size.width, std::min(lengthField(file, TIFFTAG_ROWSPERSTRIP), size.height)};
  if (piece.width < 1 || piece.height < 1) throw DecodeError("the image has no pixels");
}

std::size_t TiffLayout::rowBytes(int width) const {
  return ((isPlanar ? 1 : samplesPerPixel) * bitsPerSample * width + 7) / 8;
}

// Most codecs give a row as soon as they have it, and some make the whole piece first.
std::uint64_t TiffLayout::codecBytes() const {
  const std::uint64_t whole = std::uint64_t{rowBytes(piece.width)} * piece.height;
  switch (compression) {
    case COMPRESSION_WEBP: return whole + bitmapBytes(piece) * 3 / 2;
    case COMPRESSION_LERC: return whole * 2 + pixelCount(piece);
    case COMPRESSION_PIXARLOG:
    case COMPRESSION_JBIG: return whole * 2;
    case COMPRESSION_LZMA:
    case COMPRESSION_ZSTD: return std::min<std::uint64_t>(whole, 128 << 20);
    default: return 0;
  }
}

std::uint64_t TiffLayout::bufferBytes() const {
  if (readsByLine()) return std::uint64_t{rowBytes(size.width)} * 64;
  return std::uint64_t{rowBytes(piece.width)} * piece.height +
         std::uint64_t{rowBytes(size.width)} * std::min(piece.height, size.height);
}

void readTiffRows(const TiffFile& file, const TiffLayout& layout,
                  std::span<const std::size_t> planes, const RowSink& sink,
                  const TiffRowHandler& onRow) {
  layout.readsByLine() ? readLines(file, layout, planes, onRow)
                       : readPieces(file, layout, planes, sink, onRow);
}

}  // namespace triptych::detail
