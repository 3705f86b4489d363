#include <bit>
#include <cstring>

#include "codecs/byte_reader.h"
#include "codecs/decode_limits.h"
#include "codecs/formats/bmp_header.h"
#include "codecs/formats/builtin.h"

namespace triptych::detail {
namespace {

std::uint8_t maskedChannel(std::uint32_t pixel, std::uint32_t mask, std::uint8_t absent) {
  if (mask == 0) return absent;
  const int shift = std::countr_zero(mask);
  const std::uint64_t most = mask >> shift;
  const std::uint64_t value = (pixel & mask) >> shift;
  return static_cast<std::uint8_t>(most == 255 ? value : (value * 255 + most / 2) / most);
}

std::size_t packedIndex(ByteView bytes, std::size_t position, int bits) {
  const std::size_t bit = position * bits;
  return bytes[bit / 8] >> (8 - bits - bit % 8) & ((1U << bits) - 1);
}

class BmpReader : public ImageReader {
 public:
  BmpReader(ByteView data, const DecodeLimits& limits) : bmp_(parseBmpHeader(data)) {
    header_.format = "bmp";
    header_.size = bmp_.size;
    header_.channels =
        bmp_.runLengthEncoded || bmp_.masks[3] != 0 ? Channels::Rgba : Channels::Opaque;
    if (bmp_.iccProfile.size() <= limits.maxMetadataBytes) {
      header_.iccProfile.assign(bmp_.iccProfile.begin(), bmp_.iccProfile.end());
    }
  }

  const ImageHeader& header() const override { return header_; }

  ReadPlan plan(double /*reduction*/) override {
    if (bmp_.runLengthEncoded) return {1, bitmapBytes(bmp_.size)};
    if (bmp_.pixels.size() < stride() * (bmp_.size.height - 1) + rowLength()) throwTruncated();
    return {1, bitmapBytes({bmp_.size.width, 1})};
  }

  void readFrame(RowSink& sink) override {
    if (bmp_.runLengthEncoded) {
      const Bitmap stored = expandRuns();
      for (int y = 0; y < stored.height(); ++y) sink.write(stored.row(storedRow(y)));
      return;
    }
    if (bmp_.alphaIsOptional && bmp_.masks[3] != 0 && !usesAlpha()) bmp_.masks[3] = 0;
    Bytes rgba(bitmapBytes({bmp_.size.width, 1}));
    for (int y = 0; y < bmp_.size.height; ++y) {
      const ByteView row = bmp_.pixels.subspan(stride() * storedRow(y));
      for (std::size_t x = 0; x < rgba.size() / 4; ++x)
        std::memcpy(&rgba[4 * x], colorAt(row, x).data(), 4);
      sink.write(rgba);
    }
  }

 private:
  std::size_t rowLength() const {
    return (static_cast<std::size_t>(bmp_.size.width) * bmp_.bitsPerPixel + 7) / 8;
  }
  std::size_t stride() const { return (rowLength() + 3) / 4 * 4; }
  int storedRow(int y) const { return bmp_.topDown ? y : bmp_.size.height - 1 - y; }

  std::uint32_t pixelAt(ByteView row, std::size_t x) const {
    const std::size_t width = bmp_.bitsPerPixel / 8;
    return static_cast<std::uint32_t>(
        ByteReader(row, ByteOrder::Little).seek(x * width).number(width));
  }

  BmpHeader::Color colorAt(ByteView row, std::size_t x) const {
    if (bmp_.bitsPerPixel <= 8) return bmp_.palette[packedIndex(row, x, bmp_.bitsPerPixel)];
    const std::uint32_t pixel = pixelAt(row, x);
    const auto [red, green, blue, alpha] = bmp_.masks;
    return {maskedChannel(pixel, red, 0), maskedChannel(pixel, green, 0),
            maskedChannel(pixel, blue, 0), maskedChannel(pixel, alpha, 255)};
  }

  bool usesAlpha() const {
    for (int y = 0; y < bmp_.size.height; ++y) {
      for (int x = 0; x < bmp_.size.width; ++x) {
        if ((pixelAt(bmp_.pixels.subspan(stride() * y), x) & bmp_.masks[3]) != 0) return true;
      }
    }
    return false;
  }

  /// The rows in stored order. Pixels that the runs skip are transparent.
  Bitmap expandRuns() const {
    enum Escape { kEndOfLine, kEndOfBitmap, kMove };
    Bitmap stored(bmp_.size);
    std::ranges::fill(stored.pixels(), 0);
    const int bits = bmp_.bitsPerPixel;
    const std::size_t width = stored.width();
    std::size_t x = 0;
    int y = 0;
    const auto put = [&](std::size_t index) {
      if (x < width) std::memcpy(&stored.row(y)[4 * x++], bmp_.palette[index].data(), 4);
    };

    ByteReader reader(bmp_.pixels);
    while (y < stored.height()) {
      const std::size_t count = reader.u8();
      const ByteView operand = reader.take(1);
      if (count > 0) {
        for (std::size_t i = 0; i < count; ++i) put(packedIndex(operand, i % (8 / bits), bits));
      } else if (operand[0] == kEndOfLine) {
        x = 0;
        ++y;
      } else if (operand[0] == kEndOfBitmap) {
        break;
      } else if (operand[0] == kMove) {
        x += reader.u8();
        y += reader.u8();
      } else {
        const ByteView literals = reader.take((std::size_t{operand[0]} * bits + 15) / 16 * 2);
        for (std::size_t i = 0; i < operand[0]; ++i) put(packedIndex(literals, i, bits));
      }
    }
    return stored;
  }

  BmpHeader bmp_;
  ImageHeader header_;
};

}  // namespace

std::unique_ptr<ImageReader> openBmp(ByteView data, const DecodeLimits& limits) {
  return std::make_unique<BmpReader>(data, limits);
}

}  // namespace triptych::detail
