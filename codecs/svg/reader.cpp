#include "codecs/decode_limits.h"
#include "codecs/formats/builtin.h"
#include "codecs/sniff.h"
#include "codecs/svg/bounded_work.h"
#include "codecs/svg/embedded_images.h"
#include "codecs/svg/layers.h"
#include "codecs/svg/librsvg.h"
#include "codecs/svg/source.h"
#include "codecs/svg/workarounds.h"

namespace triptych::detail {
namespace {

/// What a drawing shares with those that it embeds.
struct SvgBudget {
  // Each embedded one is opened twice.
  std::size_t textBytes = kLongestSvg;
  int openings = 1000;
  std::chrono::nanoseconds timeSpent{};
};

class EmbeddedSvgDecoder : public Decoder {
 public:
  EmbeddedSvgDecoder(std::shared_ptr<SvgBudget> budget, int depth)
      : budget_(std::move(budget)), depth_(depth) {}

  bool recognizes(ByteView data) const override { return sniff(data) == DataKind::Svg; }
  std::unique_ptr<ImageReader> open(ByteView data, const DecodeLimits& limits) const override;

 private:
  std::shared_ptr<SvgBudget> budget_;
  int depth_;
};

/// Whether all is clear, or all white.
bool isBlank(const Bitmap& premultiplied) {
  const ByteView bytes = premultiplied.pixels();
  return (bytes[0] == 0 || bytes[0] == 255) &&
         std::cmp_equal(std::ranges::count(bytes, bytes[0]), bytes.size());
}

void paintBehind(Bitmap& premultiplied, ByteView color) {
  const std::span<std::uint8_t> bytes = premultiplied.pixels();
  for (std::size_t at = 0; at < bytes.size(); at += 4) {
    const int uncovered = 255 - bytes[at + 3];
    for (std::size_t channel = 0; channel < 4; ++channel)
      bytes[at + channel] += static_cast<std::uint8_t>((color[channel] * uncovered + 127) / 255);
  }
}

class SvgReader : public ImageReader {
 public:
  SvgReader(ByteView data, const DecodeLimits& limits, std::shared_ptr<SvgBudget> budget, int depth)
      : limits_(limits),
        budget_(std::move(budget)),
        depth_(depth),
        source_(svgSourceOf(data, budget_->textBytes)),
        document_(source_),
        layers_(countSvgLayers(document_)),
        styles_(document_),
        extent_(extentOf(document_.root(), styles_)),
        edits_(document_) {
    // The outermost holds the others, which count for themselves.
    if (depth > 0) budget_->textBytes -= std::min(budget_->textBytes, source_.size() / 2);
    header_.format = "svg";
    header_.size = extent_.size;
    header_.scalable = true;
    header_.aspectRatio = extent_.exact.width / extent_.exact.height;
  }

  const ImageHeader& header() const override { return header_; }

  std::optional<std::uint64_t> planWindow(const ReadWindow& window) override {
    const auto [width, height] = extent_.exact;
    const double across = width / header_.size.width, down = height / header_.size.height;
    window_ = {window.left * across, window.top * down, window.width * across, window.height * down,
               window.output};
    const SvgArea drawn{window.output.width * width / window_.width,
                        window.output.height * height / window_.height};
    workAroundLibrsvg(document_, extent_, styles_, edits_);
    background_ = backgroundDrawingOf(document_, styles_);
    const SvgArea units = extent_.inUserUnits;
    SvgScales scales(document_, styles_, units,
                     SvgScale::of(drawn.width / units.width, drawn.height / units.height));
    images_.emplace(
        document_, scales, drawn,
        DecodeOptions{limits_, {std::make_shared<EmbeddedSvgDecoder>(budget_, depth_ + 1)}},
        edits_);

    const double pixels =
        static_cast<double>(pixelCount(window.output)) * static_cast<double>(layers_ + 2) +
        scales.largestTile();
    if (std::max(window.output.width, window.output.height) > kLongestCairoSide ||
        !(pixels + 2 * static_cast<double>(images_->pixelCount()) <=
          2 * static_cast<double>(limits_.maxPixels))) {
      throwSvgTooLarge("it needs too much memory to draw at this size");
    }
    constexpr std::uint64_t kBytesOfParsedElement = 2560;
    return memoryBytes_ = 4 * static_cast<std::uint64_t>(pixels) + images_->memoryNeeded() +
                          5 * source_.size() + kBytesOfParsedElement * document_.elements().size();
  }

  ReadPlan plan(double /*reduction*/) override { return {}; }

  void readFrame(RowSink& sink) override {
    loadLibrsvg();  // That is no part of the drawing's time.
    images_->embed(sink);
    Bitmap bitmap = draw(edits_.apply(), extent_.exact, window_, sink);
    if (isBlank(bitmap)) throwIfAnythingIsLeftOut();
    if (!background_.empty())
      paintBehind(bitmap, draw(background_, {1, 1}, {0, 0, 1, 1, {1, 1}}, sink).pixels());
    const Bitmap straight = convert(std::move(bitmap), PixelFormat::Rgba);
    for (int y = 0; y < straight.height(); ++y) sink.write(straight.row(y));
  }

 private:
  Bitmap draw(std::string text, SvgArea viewport, const ReadWindow& window, const RowSink& sink) {
    // librsvg recurses through references, and style sheets can hide those from our count. But it
    // enters no element twice, and a stack costs only what is used of it.
    constexpr std::size_t kStackForElement = std::size_t{16} << 10;
    const std::size_t elements = std::min<std::size_t>(document_.elements().size(), 100'000);
    const std::size_t identity = std::hash<std::string>()(text) + pixelCount(window.output);
    const auto result = std::make_shared<std::optional<Bitmap>>();
    runBounded({.run = [text = std::move(text), viewport, window,
                        result] { *result = drawWithLibrsvg(text, viewport, window); },
                .identity = identity,
                .stackBytes = kStackForElement * (512 + elements),
                .memoryBytes = memoryBytes_,
                .timeLimit = limits_.maxDrawingTime,
                .timeSpent = &budget_->timeSpent},
               sink);
    return std::move(**result);
  }

  void throwIfAnythingIsLeftOut() const {
    if (const std::optional<Error>& failure = images_->failure())
      throw DecodeError(failure->message, failure->kind);
    if (const std::string_view feature = findUndrawnFeature(document_); !feature.empty()) {
      throw DecodeError(concat("SVG: it is blank without ", feature, ", which is not supported"),
                        ErrorKind::Unsupported);
    }
  }

  const DecodeLimits limits_;
  const std::shared_ptr<SvgBudget> budget_;
  const int depth_;
  const std::string source_;
  const SvgDocument document_;
  const std::uint64_t layers_;
  SvgStyles styles_;
  const SvgExtent extent_;
  ImageHeader header_;

  SvgEdits edits_;
  std::optional<EmbeddedImages> images_;
  std::string background_;
  ReadWindow window_;  // In CSS pixels.
  std::uint64_t memoryBytes_ = 0;
};

std::unique_ptr<ImageReader> EmbeddedSvgDecoder::open(ByteView data,
                                                      const DecodeLimits& limits) const {
  constexpr int kDeepest = 4;
  if (depth_ > kDeepest || --budget_->openings < 0) throwSvgTooLarge("it embeds too many drawings");
  return std::make_unique<SvgReader>(data, limits, budget_, depth_);
}

}  // namespace

std::unique_ptr<ImageReader> openSvg(ByteView data, const DecodeLimits& limits) {
  return std::make_unique<SvgReader>(data, limits, std::make_shared<SvgBudget>(), 0);
}

}  // namespace triptych::detail
