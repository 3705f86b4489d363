#include "triptych/codec.h"

#include "codecs/byte_reader.h"
#include "codecs/caught.h"
#include "codecs/decode_limits.h"
#include "codecs/formats/builtin.h"
#include "codecs/frame_renderer.h"
#include "codecs/pixels/resizer.h"
#include "codecs/registry.h"
#include "codecs/sniff.h"
#include "codecs/truncation.h"

namespace triptych {
namespace {

ImageInfo infoOf(const ImageHeader& header, const DecodeLimits& limits) {
  return {.format = header.format,
          .size = detail::orientedSize(header.size, header.orientation),
          .frameCount = detail::playableFrames(header, limits),
          .scalable = header.scalable};
}

void checkBox(Size box) {
  if (box.width < 1 || box.height < 1)
    throw std::invalid_argument("the sides of a box must be at least 1");
}

DecodedImage decodeOrThrow(ByteView data, const Rendition& rendition,
                           const DecodeOptions& options) {
  detail::FrameRenderer renderer(data, rendition, options);
  if (options.reserveMemory) options.reserveMemory(renderer.memoryNeeded());
  const ImageHeader& header = renderer.header();
  DecodedImage image{std::make_shared<Bitmap>(renderer.renderNext()), nullptr,
                     infoOf(header, options.limits)};
  image.original.partial = renderer.isPartial();
  if (image.original.frameCount > 1) {
    image.animation = std::make_shared<Animation>(std::make_shared<detail::AnimationSource>(
        detail::AnimationSource{Bytes(data.begin(), data.end()),
                                rendition,
                                {options.limits, options.decoders},
                                header.frameDelays,
                                header.loopCount,
                                renderer.memoryNeeded()}));
  }
  return image;
}

Bitmap resizeRgba(const Bitmap& bitmap, Size box, Fit fit) {
  detail::Resizer resizer(bitmap.size(), detail::planGeometry(bitmap.size(), 1, box, fit),
                          Channels::Rgba);
  for (int y = 0; y < bitmap.height(); ++y) resizer.addRow(bitmap.row(y));
  return resizer.takeResult();
}

Bytes encodeRgba(const Bitmap& bitmap, const EncodeOptions& options) {
  switch (options.format) {
    case FileFormat::Png: return detail::writePng(bitmap);
    case FileFormat::Jpeg: return detail::writeJpeg(bitmap, options.quality);
    case FileFormat::Webp: break;
  }
#ifdef TRIPTYCH_HAS_WEBP
  return detail::writeWebp(bitmap, options.quality);
#else
  throw DecodeError("cannot write WebP: Triptych was built without libwebp",
                    ErrorKind::Unsupported);
#endif
}

}  // namespace

Result<DecodedImage> detail::decodeAndCheckEnd(ByteView data, const Rendition& rendition,
                                               const DecodeOptions& options, bool& endsTooSoon) {
  if (rendition.box) checkBox(*rendition.box);
  endsTooSoon = endsWithinSignature(data);
  return caught([&] {
    try {
      return decodeOrThrow(data, rendition, options);
    } catch (const CutShort&) {
      endsTooSoon = true;
      throw;
    }
  });
}

Result<DecodedImage> decode(ByteView data, const Rendition& rendition,
                            const DecodeOptions& options) {
  bool unused = false;
  return detail::decodeAndCheckEnd(data, rendition, options, unused);
}

Result<ImageInfo> probe(ByteView data, const DecodeOptions& options) {
  return detail::caught(
      [&] { return infoOf(detail::openImage(data, options)->header(), options.limits); });
}

Result<Bytes> encode(const Bitmap& bitmap, const EncodeOptions& options) {
  if (options.quality < 1 || options.quality > 100) {
    throw std::invalid_argument("quality must be from 1 to 100");
  }
  return detail::caught([&] {
    if (bitmap.format() == PixelFormat::Rgba) return encodeRgba(bitmap, options);
    return encodeRgba(convert(bitmap.clone(), PixelFormat::Rgba), options);
  });
}

void DecodeError::raise() const { throw DecodeError(*this); }

Bitmap resize(const Bitmap& bitmap, Size box, Fit fit) {
  checkBox(box);
  if (bitmap.format() == PixelFormat::Rgba) return resizeRgba(bitmap, box, fit);
  return convert(resizeRgba(convert(bitmap.clone(), PixelFormat::Rgba), box, fit), bitmap.format());
}

}  // namespace triptych
