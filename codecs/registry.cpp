#include "codecs/registry.h"

#include "codecs/formats/builtin.h"
#include "codecs/sniff.h"
#include "src/support/text.h"

namespace triptych {
namespace detail {
namespace {

using Opener = std::unique_ptr<ImageReader> (*)(ByteView, const DecodeLimits&);

class BuiltinDecoder : public Decoder {
 public:
  BuiltinDecoder(DataKind kind, std::string_view mediaType, Opener opener)
      : kind_(kind), mediaType_(mediaType), opener_(opener) {}

  DataKind kind() const { return kind_; }
  std::string_view mediaType() const { return mediaType_; }
  bool recognizes(ByteView data) const override { return sniff(data) == kind_; }
  std::unique_ptr<ImageReader> open(ByteView data, const DecodeLimits& limits) const override {
    return opener_(data, limits);
  }

 private:
  DataKind kind_;
  std::string_view mediaType_;
  Opener opener_;
};

// Never destroyed, so that a static loader's workers can finish while the process exits.
const std::vector<BuiltinDecoder>& builtinDecoders() {
  static const auto* const decoders = new std::vector<BuiltinDecoder>{
#ifdef TRIPTYCH_HAS_AVIF
      {DataKind::Avif, "image/avif", openAvif},
#endif
#ifdef TRIPTYCH_HAS_WEBP
      {DataKind::Webp, "image/webp", openWebp},
#endif
      {DataKind::Jpeg, "image/jpeg", openJpeg},
      {DataKind::Png, "image/png", openPng},
#ifdef TRIPTYCH_HAS_GIF
      {DataKind::Gif, "image/gif", openGif},
#endif
      {DataKind::Bmp, "image/bmp", openBmp},
      {DataKind::Ico, "image/x-icon", openIco},
#ifdef TRIPTYCH_HAS_SVG
      {DataKind::Svg, "image/svg+xml", openSvg},
#endif
#ifdef TRIPTYCH_HAS_HEIC
      {DataKind::Heic, "image/heic", openHeic},
#endif
#ifdef TRIPTYCH_HAS_JXL
      {DataKind::JpegXl, "image/jxl", openJxl},
#endif
#ifdef TRIPTYCH_HAS_TIFF
      {DataKind::Tiff, "image/tiff", openTiff},
#endif
      {DataKind::CameraRaw, "image/x-dcraw", openCameraRaw},
  };
  return *decoders;
}

const Decoder* findDecoder(ByteView data, const DecoderList& custom) {
  for (const auto& decoder : custom) {
    if (decoder->recognizes(data)) return decoder.get();
  }
  const auto builtin = std::ranges::find(builtinDecoders(), sniff(data), &BuiltinDecoder::kind);
  return builtin == builtinDecoders().end() ? nullptr : &*builtin;
}

}  // namespace

std::unique_ptr<ImageReader> openImage(ByteView data, const DecodeOptions& options) {
  const Decoder* decoder = findDecoder(data, options.decoders);
  if (decoder == nullptr) throw DecodeError(whyUndecodable(data), ErrorKind::Unsupported);
  std::unique_ptr<ImageReader> reader = decoder->open(data, options.limits);
  if (!reader) throw DecodeError("the decoder could not open the image");
  const Size size = reader->header().size;
  if (size.width < 1 || size.height < 1) throw DecodeError("the image has no pixels");
  return reader;
}

}  // namespace detail

std::vector<std::string> decodableMediaTypes() {
  std::vector<std::string> types;
  for (const auto& decoder : detail::builtinDecoders()) types.emplace_back(decoder.mediaType());
  return types;
}

}  // namespace triptych
