#include "codecs/frame_renderer.h"

#include "codecs/decode_limits.h"
#include "codecs/pixels/color_conversion.h"
#include "codecs/pixels/orientation.h"
#include "codecs/pixels/resizer.h"
#include "codecs/registry.h"

namespace triptych::detail {
namespace {

/// Holds a reader, which may be the user's, to its plan. Without a resizer it discards the rows.
class CheckedSink : public RowSink {
 public:
  CheckedSink(Size size, const std::stop_token& stop, Resizer* resizer)
      : size_(size), stop_(stop), resizer_(resizer) {}

  void write(ByteView row) override {
    throwIfCancelled();
    if (row.size() != bitmapBytes({size_.width, 1}) || ++rowCount_ > size_.height) {
      throw DecodeError("the decoder wrote rows that do not fit the image");
    }
    if (resizer_ != nullptr) resizer_->addRow(row);
  }

  void throwIfCancelled() const override {
    if (stop_.stop_requested()) throw DecodeError("the decode was cancelled", ErrorKind::Cancelled);
  }

  void readFrom(ImageReader& reader) {
    reader.readFrame(*this);
    if (rowCount_ < size_.height) throw DecodeError("the decoder wrote too few rows");
  }

 private:
  Size size_;
  const std::stop_token& stop_;
  Resizer* resizer_;
  int rowCount_ = 0;
};

void checkHeaderLimits(const ImageHeader& header, const DecodeLimits& limits) {
  checkPixelLimit(header.size, limits);
  const std::size_t frames = header.frameDelays.size();
  checkFrameLimit(frames, limits);
  if (frames > 1 && pixelCount(header.size) > limits.maxAnimationPixels / frames) {
    throw DecodeError(concat(frames, " frames of ", header.size.width, 'x', header.size.height,
                             " are beyond the limit of ", limits.maxAnimationPixels, " pixels"),
                      ErrorKind::TooLarge);
  }
}

}  // namespace

FrameRenderer::FrameRenderer(ByteView data, const Rendition& rendition,
                             const DecodeOptions& options)
    : rendition_(rendition), options_(options), reader_(openImage(data, options)) {
  const Size stored = reader_->header().size;
  checkHeaderLimits(header(), options.limits);
  const Geometry whole = planGeometry(stored, header().orientation, rendition.box, rendition.fit);
  checkPixelLimit(whole.output, options.limits);

  plan_ = reader_->plan(whole.reduction());
  if (plan_.shrink < 1) throw DecodeError("the decoder planned an impossible size");
  decodedSize_ = {(stored.width - 1) / plan_.shrink + 1, (stored.height - 1) / plan_.shrink + 1};
  geometry_ = whole.afterShrink(plan_.shrink);
}

std::uint64_t FrameRenderer::memoryNeeded() const {
  const bool copied = header().orientation != 1 || !rendition_.transformations.empty();
  return plan_.workingBytes + Resizer::memoryNeeded(decodedSize_, geometry_) +
         (copied ? bitmapBytes(geometry_.output) : 0);
}

Bitmap FrameRenderer::renderNext() {
  Resizer resizer(decodedSize_, geometry_, header().channels);
  CheckedSink sink(decodedSize_, options_.stop, &resizer);
  sink.readFrom(*reader_);
  Bitmap bitmap = resizer.takeResult();
  convertToSrgb(bitmap, header());
  bitmap = makeUpright(std::move(bitmap), header().orientation);
  for (const Transformation& transformation : rendition_.transformations) {
    sink.throwIfCancelled();
    bitmap = convert(transformation.apply(std::move(bitmap)), PixelFormat::Rgba);
  }
  return convert(std::move(bitmap), rendition_.pixelFormat);
}

void FrameRenderer::skipNext() {
  CheckedSink(decodedSize_, options_.stop, nullptr).readFrom(*reader_);
}

}  // namespace triptych::detail
