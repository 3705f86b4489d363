#include "codecs/svg/embedded_images.h"

#include <cmath>

#include "codecs/decode_limits.h"
#include "codecs/formats/builtin.h"
#include "codecs/registry.h"
#include "codecs/svg/source.h"
#include "src/support/data_url.h"

namespace triptych::detail {
namespace {

bool isAutomatic(std::string_view length) { return trim(length).empty() || trim(length) == "auto"; }

}  // namespace

EmbeddedImages::EmbeddedImages(const SvgDocument& document, SvgScales& scales, SvgArea drawn,
                               DecodeOptions options, SvgEdits& edits)
    : options_(std::move(options)), edits_(edits) {
  options_.limits.acceptPartial = true;
  for (const SvgElement& element : document.elements()) {
    if (element.name != "image" && element.name != "feImage") continue;
    const std::string_view link = trim(element.attribute("href"));
    if (!startsWithIgnoringCase(link, "data:")) continue;
    const SvgScale scale = scales.of(element);
    unlessUnreadable(element, [&] {
      Result<Bytes> file = decodeDataUrl(unescapeXml(link));
      if (!file) throw DecodeError(file.error().message);
      plan(images_.emplace_back(Image{element, std::move(*file)}), scale, drawn);
    });
  }
  std::erase_if(images_, [](const Image& image) { return !image.renderer; });
}

void EmbeddedImages::plan(Image& image, SvgScale scale, SvgArea drawn) {
  const SvgElement& element = image.element;
  const ImageHeader header = openImage(image.file, options_)->header();
  if (!header.scalable) {
    checkPixelLimit(header.size, options_.limits);
    pixelsStored_ += detail::pixelCount(header.size);
    if (pixelsStored_ > options_.limits.maxPixels)
      throwSvgTooLarge("its images have too many pixels");
  }
  image.size = orientedSize(header.size, header.orientation);
  const double ratio = header.aspectRatio > 0
                           ? header.aspectRatio
                           : static_cast<double>(image.size.width) / image.size.height;

  // A side that is left out follows the image's own size, which librsvg will no longer see.
  const std::string_view statedWidth = element.attribute("width"),
                         statedHeight = element.attribute("height");
  std::optional<double> width = parseSvgLength(statedWidth), height = parseSvgLength(statedHeight);
  if (element.name == "image") {
    if (isAutomatic(statedWidth)) {
      width = height ? *height * ratio : image.size.width;
      edits_.setAttribute(element, "width", formatSvgNumber(*width));
    }
    if (isAutomatic(statedHeight)) {
      height = width ? *width / ratio : image.size.height;
      edits_.setAttribute(element, "height", formatSvgNumber(*height));
    }
    // Or rounding would leave a seam beside an image that fills its place.
    if (width && height && std::abs(*width / *height / ratio - 1) < 0.001)
      edits_.setAttribute(element, "preserveAspectRatio", "none");
  }

  // Twice what shows, since it is resized again. Where that is not known, it may be a sheet of
  // sprites, of which a small part fills the drawing.
  const double whole = std::max(drawn.width, drawn.height);
  double longest = header.scalable ? 2 * whole : std::max(4 * whole, 4096.0);
  if (scale.isKnown && width && height) {
    const double across = scale.length * std::max(*width, *height * ratio);
    longest = std::min(2 * std::max(across, across / ratio), header.scalable ? 4 * whole : 1e9);
  }
  const int side = static_cast<int>(std::ceil(std::min(std::max(16.0, longest), 32'767.0)));
  image.rendition.box = Size{side, side};
  image.renderer.emplace(image.file, image.rendition, options_);
  pixelsWanted_ += detail::pixelCount(planGeometry(header, image.rendition).output);
}

std::uint64_t EmbeddedImages::memoryNeeded() const {
  // As a PNG, in base64 in our text and twice in the parser, and twice as pixels.
  constexpr std::uint64_t kBytesOfPixel = 28;
  std::uint64_t decoding = 0;
  for (const Image& image : images_) decoding = std::max(decoding, image.renderer->memoryNeeded());
  return decoding + kBytesOfPixel * pixelsWanted_;
}

void EmbeddedImages::embed(const RowSink& sink) {
  for (; !images_.empty(); images_.pop_front()) {
    Image& image = images_.front();
    unlessUnreadable(image.element, [&] {
      const Bytes png =
          writePngQuickly(image.renderer->renderNext([&] { sink.throwIfCancelled(); }));
      edits_.setAttribute(image.element, "href", "data:image/png;base64," + encodeBase64(png));
    });
  }
}

void EmbeddedImages::unlessUnreadable(const SvgElement& element,
                                      const std::function<void()>& step) {
  try {
    step();
  } catch (const DecodeError& why) {
    if (why.kind() == ErrorKind::Cancelled || why.kind() == ErrorKind::TooLarge) throw;
    failure_ = Error{why.kind(), concat("SVG: an embedded image cannot be read: ", why.what())};
    edits_.setAttribute(element, "href", "data:,");
  }
}

}  // namespace triptych::detail
