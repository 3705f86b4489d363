#include <algorithm>

#include "triptych/codec.h"

namespace triptych {
namespace {

bool isBgra(PixelFormat format) {
  return format == PixelFormat::Bgra || format == PixelFormat::BgraPremultiplied;
}

bool isPremultiplied(PixelFormat format) {
  return format == PixelFormat::RgbaPremultiplied || format == PixelFormat::BgraPremultiplied;
}

template <class Change>
void changeTranslucent(std::span<std::uint8_t> pixels, Change change) {
  for (std::size_t at = 0; at < pixels.size(); at += 4) {
    const int alpha = pixels[at + 3];
    if (alpha == 255) continue;
    for (std::uint8_t& value : pixels.subspan(at, 3))
      value = static_cast<std::uint8_t>(change(value, alpha));
  }
}

}  // namespace

Bitmap convert(Bitmap bitmap, PixelFormat format) {
  const std::span<std::uint8_t> pixels = bitmap.pixels();
  if (isBgra(bitmap.format()) != isBgra(format)) {
    for (std::size_t at = 0; at < pixels.size(); at += 4) std::swap(pixels[at], pixels[at + 2]);
  }
  if (isPremultiplied(format) && !isPremultiplied(bitmap.format())) {
    changeTranslucent(pixels, [](int value, int alpha) { return (value * alpha + 127) / 255; });
  } else if (!isPremultiplied(format) && isPremultiplied(bitmap.format())) {
    changeTranslucent(pixels, [](int value, int alpha) {
      return alpha == 0 ? 0 : std::min(255, (value * 255 + alpha / 2) / alpha);
    });
  }
  return {std::move(bitmap), format};
}

}  // namespace triptych
