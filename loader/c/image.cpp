#include "loader/c/image.h"

#include <algorithm>
#include <climits>

#include "loader/c/errors.h"

namespace triptych::c {
namespace {

int numberOf(PixelFormat format) {
  switch (format) {
    case PixelFormat::Rgba: return TRIPTYCH_PIXELS_RGBA;
    case PixelFormat::Bgra: return TRIPTYCH_PIXELS_BGRA;
    case PixelFormat::RgbaPremultiplied: return TRIPTYCH_PIXELS_RGBA_PREMULTIPLIED;
    case PixelFormat::BgraPremultiplied: break;
  }
  return TRIPTYCH_PIXELS_BGRA_PREMULTIPLIED;
}

int numberOf(Source source) {
  switch (source) {
    case Source::Memory: return TRIPTYCH_SOURCE_MEMORY;
    case Source::Disk: return TRIPTYCH_SOURCE_DISK;
    case Source::Network: return TRIPTYCH_SOURCE_NETWORK;
    case Source::Revalidated: return TRIPTYCH_SOURCE_REVALIDATED;
    case Source::Local: break;
  }
  return TRIPTYCH_SOURCE_LOCAL;
}

int frameCountOf(const Image& image) { return image.animation ? image.animation->frameCount() : 1; }

std::int64_t infoOf(const Image& image, triptych_info info) {
  const ImageInfo& original = image.original;
  switch (info) {
    case TRIPTYCH_INFO_PIXEL_FORMAT: return numberOf(image.bitmap->format());
    case TRIPTYCH_INFO_ORIGINAL_WIDTH: return original.size.width;
    case TRIPTYCH_INFO_ORIGINAL_HEIGHT: return original.size.height;
    case TRIPTYCH_INFO_SOURCE: return numberOf(image.source);
    case TRIPTYCH_INFO_IS_STALE: return image.stale ? 1 : 0;
    case TRIPTYCH_INFO_IS_SCALABLE: return original.scalable ? 1 : 0;
    case TRIPTYCH_INFO_FRAME_COUNT: return frameCountOf(image);
    case TRIPTYCH_INFO_LOOP_COUNT: return image.animation ? image.animation->loopCount() : 1;
    case TRIPTYCH_INFO_DURATION_MS: return original.duration ? original.duration->count() : 0;
    default: throw std::invalid_argument(detail::concat(info, " is not a kind of information"));
  }
}

BitmapPtr readFrame(triptych_image& image, int index) {
  if (!image.image.animation) return image.image.bitmap;
  const std::lock_guard lock(image.readerMutex);
  if (!image.reader) image.reader.emplace(*image.image.animation);
  return valueOf(image.reader->frame(index));
}

}  // namespace

ImageRef frameOf(Image whole, BitmapPtr frame) {
  whole.bitmap = std::move(frame);
  whole.animation.reset();
  return ImageRef(new triptych_image(std::move(whole)));
}

}  // namespace triptych::c

using namespace triptych::c;

triptych_image* triptych_image_ref(triptych_image* image) {
  return guardedValue([&] {
    ++checked(image).references;
    return image;
  });
}

void triptych_image_unref(triptych_image* image) {
  if (image == nullptr) return;
  guarded([&] {
    if (--checked(image).references == 0) delete image;
  });
}

int triptych_image_width(const triptych_image* image) {
  return guardedValue([&] { return checked(image).image.bitmap->width(); });
}

int triptych_image_height(const triptych_image* image) {
  return guardedValue([&] { return checked(image).image.bitmap->height(); });
}

size_t triptych_image_stride(const triptych_image* image) {
  return guardedValue([&] { return checked(image).image.bitmap->stride(); });
}

const uint8_t* triptych_image_pixels(const triptych_image* image) {
  return guardedValue([&] { return checked(image).image.bitmap->pixels().data(); });
}

const char* triptych_image_file_format(const triptych_image* image) {
  return guardedValue([&] { return checked(image).image.original.format.c_str(); });
}

int64_t triptych_image_info(const triptych_image* image, triptych_info info) {
  return guardedOr<std::int64_t>(-1, [&] { return infoOf(checked(image).image, info); });
}

triptych_image* triptych_decode(const void* bytes, size_t size, int width, int height,
                                triptych_fit fit, triptych_pixel_format format) {
  return guardedValue([&] {
    const triptych::Rendition rendition{
        .box = boxOf(width, height), .fit = fitOf(fit), .pixelFormat = pixelFormatOf(format)};
    return new triptych_image(
        {valueOf(triptych::decode(bytesOf(bytes, size), rendition)), triptych::Source::Local});
  });
}

triptych_image* triptych_image_decode_frame(triptych_image* image, int index, int* delay) {
  return guardedValue([&] {
    const triptych::Image& whole = checked(image).image;
    require(index >= 0 && index < frameCountOf(whole), "the image has no such frame");
    ImageRef frame = frameOf(whole, readFrame(*image, index));
    const std::int64_t time = whole.animation ? whole.animation->delay(index).count() : 0;
    if (delay != nullptr) *delay = static_cast<int>(std::min<std::int64_t>(time, INT_MAX));
    return frame.release();
  });
}
