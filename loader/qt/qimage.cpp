#include <QImage>

#include "triptych/qt.h"

namespace triptych::qt {
namespace {

QImage::Format qtFormatOf(PixelFormat format) {
  // Qt's ARGB32 is a word, whose bytes are B, G, R, A only on a little-endian machine.
  static_assert(Q_BYTE_ORDER == Q_LITTLE_ENDIAN);
  switch (format) {
    case PixelFormat::Rgba: return QImage::Format_RGBA8888;
    case PixelFormat::Bgra: return QImage::Format_ARGB32;
    case PixelFormat::RgbaPremultiplied: return QImage::Format_RGBA8888_Premultiplied;
    case PixelFormat::BgraPremultiplied: return QImage::Format_ARGB32_Premultiplied;
  }
  return QImage::Format_Invalid;
}

}  // namespace

QImage toQImage(BitmapPtr bitmap) {
  if (!bitmap) return {};
  const Bitmap& pixels = *bitmap;
  const auto release = [](void* owner) { delete static_cast<BitmapPtr*>(owner); };
  return {pixels.pixels().data(),
          pixels.width(),
          pixels.height(),
          static_cast<qsizetype>(pixels.stride()),
          qtFormatOf(pixels.format()),
          release,
          new BitmapPtr(std::move(bitmap))};
}

}  // namespace triptych::qt
