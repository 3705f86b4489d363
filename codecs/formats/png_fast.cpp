#include <array>
#include <cstring>

#include "codecs/formats/inflater.h"
#include "codecs/formats/png_filters.h"
#include "codecs/formats/png_pixels.h"

namespace triptych::detail {
namespace {

// ISA-L is quickest when its output is much larger than its 32 KiB window.
constexpr std::size_t kInflateBatchBytes = std::size_t{256} << 10;

bool suitsFastPath(const PngFormat& format) {
  if (format.bitDepth != 8 || format.interlaced) return false;
  if (format.color != PngColor::Palette) return format.transparency.empty();
  const std::size_t entries = format.palette.size() / 3;
  return entries > 0 && entries <= 256 && format.palette.size() % 3 == 0;
}

class RowExpander {
 public:
  RowExpander(const PngFormat& format, std::size_t width)
      : color_(format.color), width_(width), rgba_(4 * width + kPngRowSlack) {
    for (std::size_t index = 0; index < 256; ++index) {
      const auto grey = static_cast<std::uint8_t>(color_ == PngColor::Palette ? 0 : index);
      colors_[index] = {grey, grey, grey, 255};
      if (color_ != PngColor::Palette || 3 * index >= format.palette.size()) continue;
      std::memcpy(colors_[index].data(), &format.palette[3 * index], 3);
      if (index < format.transparency.size()) colors_[index][3] = format.transparency[index];
    }
  }

  ByteView toRgba(const std::uint8_t* row) {
    std::uint8_t* out = rgba_.data();
    if (color_ == PngColor::Rgba) return {row, 4 * width_};
    if (color_ == PngColor::Rgb) {
      expandRgbToRgba(row, width_, out);
    } else if (color_ == PngColor::GreyAlpha) {
      for (std::size_t x = 0; x < width_; ++x) {
        std::memset(out + 4 * x, row[2 * x], 3);
        out[4 * x + 3] = row[2 * x + 1];
      }
    } else {
      for (std::size_t x = 0, end = width_; x < end; ++x)
        std::memcpy(out + 4 * x, &colors_[row[x]], 4);
    }
    return {out, 4 * width_};
  }

 private:
  PngColor color_;
  std::size_t width_;
  Bytes rgba_;
  std::array<std::array<std::uint8_t, 4>, 256> colors_{};
};

}  // namespace

int readPngRowsFast(const PngPixels& pixels, const PngRowHandler& handle) {
  if (pixels.deep != nullptr || !suitsFastPath(pixels.format)) return 0;
  const auto [width, height] = pixels.size;
  const int step = pixels.format.samplesInPixel();
  const std::size_t length = static_cast<std::size_t>(width) * step;
  const std::size_t stride = 1 + length;
  const int batchRows = std::clamp(static_cast<int>(kInflateBatchBytes / stride), 1, height);

  Inflater inflater(pixels.compressed);
  RowExpander expander(pixels.format, width);
  Bytes batch(batchRows * stride + kPngRowSlack);
  Bytes above(length + kPngRowSlack);
  Bytes row(length + kPngRowSlack);
  for (int y = 0; y < height;) {
    const int rows = std::min(batchRows, height - y);
    const bool last = y + rows == height;
    // Asking for one byte too many makes the inflater go on to the checksum.
    if (inflater.read({batch.data(), rows * stride + (last ? 1 : 0)}) != rows * stride) return y;
    if (last && !inflater.finished()) return y;
    for (const std::uint8_t* line = batch.data(); line < &batch[rows * stride];
         line += stride, ++y) {
      if (line[0] > 4) return y;
      unfilterPngRow(line[0], step, length, line + 1, above.data(), row.data());
      handle(y, expander.toRgba(row.data()));
      row.swap(above);
    }
  }
  return height;
}

}  // namespace triptych::detail
