#include <bit>
#include <cstring>

#include "codecs/formats/png_assembly.h"
#include "codecs/formats/png_errors.h"
#include "codecs/formats/png_pixels.h"

namespace triptych::detail {
namespace {

// A plain PNG of one frame, which any libpng reads, with or without the APNG patch.
Bytes asStandalonePng(const PngPixels& pixels) {
  Bytes png = beginPng(pixels.size, pixels.format);
  for (const ByteView piece : pixels.compressed) appendPngChunk(png, "IDAT", piece);
  // libpng withholds the last row of a stream that does not end: an empty block, and a sum.
  static constexpr std::uint8_t kEnding[] = {3, 0, 0, 0, 0, 0};
  if (pixels.ignoresEnding) appendPngChunk(png, "IDAT", kEnding);
  appendPngChunk(png, "IEND", {});
  return png;
}

class LibpngReader {
 public:
  explicit LibpngReader(ByteView file) : unread_(file) {
    errors_.attachTo(png_);
    info_ = png_create_info_struct(png_);
  }
  LibpngReader(const LibpngReader&) = delete;
  LibpngReader& operator=(const LibpngReader&) = delete;
  ~LibpngReader() { png_destroy_read_struct(&png_, &info_, nullptr); }

  /// Returns the number of passes over the rows.
  int start(bool deep, bool ignoresEnding) {
    int passes = 0;
    errors_.guard([&] {
      png_set_read_fn(png_, this, supply);
      png_set_crc_action(png_, PNG_CRC_QUIET_USE, PNG_CRC_QUIET_USE);
      png_set_chunk_malloc_max(png_, 0);
      // Less than a sum at a time, so that the last row is out before the sum is judged.
      if (ignoresEnding) png_set_compression_buffer_size(png_, 3);
      png_set_option(png_, PNG_MAXIMUM_INFLATE_WINDOW, PNG_OPTION_ON);
      png_read_info(png_, info_);
      png_set_expand(png_);
      deep ? png_set_expand_16(png_) : png_set_scale_16(png_);
      if (deep && std::endian::native == std::endian::little) png_set_swap(png_);
      png_set_gray_to_rgb(png_);
      png_set_add_alpha(png_, 0xffff, PNG_FILLER_AFTER);
      passes = png_set_interlace_handling(png_);
      png_read_update_info(png_, info_);
    });
    return passes;
  }

  /// `inBlocks` lets a pass's pixels stand in for those that are still to come.
  void readRow(std::uint8_t* row, bool inBlocks) {
    errors_.guard([&] { png_read_row(png_, inBlocks ? nullptr : row, inBlocks ? row : nullptr); });
  }

 private:
  static void supply(png_structp png, png_bytep out, std::size_t count) {
    ByteView& unread = static_cast<LibpngReader*>(png_get_io_ptr(png))->unread_;
    if (count > unread.size()) png_error(png, "the data is cut short");
    std::memcpy(out, unread.data(), count);
    unread = unread.subspan(count);
  }

  ByteView unread_;
  PngErrors errors_;
  png_structp png_ = png_create_read_struct(PNG_LIBPNG_VER_STRING, nullptr, nullptr, nullptr);
  png_infop info_ = nullptr;
};

}  // namespace

void readPngRowsWithLibpng(const PngPixels& pixels, int firstRow, const PngRowHandler& handle,
                           const std::function<void()>& checkpoint) {
  const Bytes file = asStandalonePng(pixels);
  LibpngReader reader(file);
  const int passes = reader.start(pixels.deep != nullptr, pixels.ignoresEnding);
  const int height = pixels.size.height;
  // Interlacing revisits every row, so only then are they all kept.
  Bitmap rows({pixels.size.width * (pixels.deep ? 2 : 1), passes > 1 ? height : 1});
  const auto rowAt = [&](int y) { return rows.row(passes > 1 ? y : 0); };
  const auto deliverUpTo = [&](int end) {
    for (; firstRow < end; ++firstRow)
      handle(firstRow, pixels.deep ? pixels.deep->convert(rowAt(firstRow)) : rowAt(firstRow));
  };
  for (int pass = 1; pass <= passes; ++pass) {
    for (int y = 0; y < height; ++y) {
      checkpoint();
      try {
        reader.readRow(rowAt(y).data(), pixels.acceptsPartial);
      } catch (const DecodeError&) {
        if (passes > 1 && pixels.acceptsPartial) deliverUpTo(pass > 1 ? height : y);
        throw;
      }
      if (pass == passes) deliverUpTo(y + 1);
    }
  }
}

}  // namespace triptych::detail
