#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <stdexcept>

#include "triptych/bytes.h"
#include "triptych/misuse.h"

namespace triptych {

struct Size {
  int width = 0;
  int height = 0;

  bool operator==(const Size&) const = default;
};

/// The order of a pixel's four bytes in memory, and whether colour is multiplied by alpha.
enum class PixelFormat { Rgba, Bgra, RgbaPremultiplied, BgraPremultiplied };

/// 8-bit sRGB pixels, four bytes each, top row first, with no padding between rows.
///
/// The loader hands bitmaps out as `BitmapPtr`: shared, immutable and safe on any thread.
class Bitmap {
 public:
  static constexpr int kBytesPerPixel = 4;

  /// Allocates pixels for the caller to fill: they are not initialised.
  /// Throws `std::invalid_argument` unless both sides are at least 1.
  explicit Bitmap(Size size, PixelFormat format = PixelFormat::Rgba)
      : size_(size), format_(format) {
    if (size.width < 1 || size.height < 1)
      detail::reportMisuse(std::invalid_argument("a bitmap cannot be empty"));
    pixels_ = std::make_unique_for_overwrite<std::uint8_t[]>(byteCount());
  }

  /// Takes over `other`'s bytes, unchanged, and declares them to be in `format`.
  Bitmap(Bitmap&& other, PixelFormat format)
      : size_(other.size_), format_(format), pixels_(std::move(other.pixels_)) {}

  int width() const { return size_.width; }
  int height() const { return size_.height; }
  Size size() const { return size_; }
  PixelFormat format() const { return format_; }
  std::size_t stride() const { return static_cast<std::size_t>(size_.width) * kBytesPerPixel; }
  std::size_t byteCount() const { return stride() * static_cast<std::size_t>(size_.height); }

  ByteView pixels() const { return {pixels_.get(), byteCount()}; }
  std::span<std::uint8_t> pixels() { return {pixels_.get(), byteCount()}; }
  ByteView row(int y) const { return pixels().subspan(offsetOf(y), stride()); }
  std::span<std::uint8_t> row(int y) { return pixels().subspan(offsetOf(y), stride()); }

  /// Bitmaps are large, so they move freely and are copied only on request.
  Bitmap clone() const {
    Bitmap copy(size_, format_);
    std::copy_n(pixels_.get(), byteCount(), copy.pixels_.get());
    return copy;
  }

  bool operator==(const Bitmap& other) const {
    return size_ == other.size_ && format_ == other.format_ &&
           asText(pixels()) == asText(other.pixels());
  }

 private:
  std::size_t offsetOf(int y) const { return static_cast<std::size_t>(y) * stride(); }

  Size size_;
  PixelFormat format_;
  std::unique_ptr<std::uint8_t[]> pixels_;
};

using BitmapPtr = std::shared_ptr<const Bitmap>;

}  // namespace triptych
