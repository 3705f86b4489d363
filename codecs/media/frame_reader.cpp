#include "codecs/media/frame_reader.h"

#include <array>
#include <bit>
#include <cmath>
#include <cstring>

#include "codecs/copies_reader.h"
#include "codecs/decode_limits.h"
#include "codecs/media/frame_colors.h"
#include "codecs/pixels/deep_converter.h"
#include "codecs/pixels/plane_resizer.h"

namespace triptych::detail {
namespace {

// The most that a `PlaneResizer` has room for. It keeps four more below them.
constexpr int kDeepestPlane = 10;

/// Resizes each component where it lies, so that only the output's pixels become RGB.
class PlanarFrameReader : public ImageReader {
 public:
  PlanarFrameReader(const AVFrame& frame, const ExcerptFields& container)
      : frame_(frame), layout_(layoutOf(frame)), colors_(frame, layout_, container) {
    header_.size = {frame.width, frame.height};
    header_.channels = colors_.hasAlpha() ? Channels::Rgba : Channels::Opaque;
  }

  const ImageHeader& header() const override { return header_; }

  std::optional<std::uint64_t> planWindow(const ReadWindow& window) override {
    const Geometry geometry = Geometry::of(window);
    if (colors_.hasAlpha() || geometry.reduction() < kLeastPlanarReduction) return std::nullopt;
    return planFilters(geometry);
  }

  ReadPlan plan(double /*reduction*/) override {
    return {1, planFilters(planGeometry(header_.size, 1, std::nullopt, Fit::Contain))};
  }

  void readFrame(RowSink& sink) override {
    std::vector<PlaneResizer> planes;
    planes.reserve(filters_.size());
    for (const PlaneFilters& filters : filters_) {
      sink.throwIfCancelled();
      const int component = static_cast<int>(planes.size());
      readComponent(component, planes.emplace_back(filters));
    }
    const std::unique_ptr<DeepConverter> converter = DeepConverter::make(colors_.meaning(), false);
    const auto width = static_cast<std::size_t>(output_.width);
    std::vector<float> components(width * planes.size());
    std::vector<std::uint16_t> rgba(4 * width);
    Bytes row(4 * width);
    for (int y = 0; y < output_.height; ++y) {
      for (std::size_t index = 0; index < planes.size(); ++index)
        planes[index].copyRow(y, std::span(components).subspan(index * width, width));
      colors_.toRgba(components, kDeepestPlane, rgba);
      converter->convert(rgba, row.data());
      sink.write(row);
    }
  }

 private:
  static const AVPixFmtDescriptor& layoutOf(const AVFrame& frame) {
    const AVPixFmtDescriptor* layout =
        av().av_pix_fmt_desc_get(static_cast<AVPixelFormat>(frame.format));
    constexpr auto kOdd = AV_PIX_FMT_FLAG_HWACCEL | AV_PIX_FMT_FLAG_BAYER | AV_PIX_FMT_FLAG_FLOAT;
    if (layout == nullptr || (layout->flags & kOdd) != 0 || layout->comp[0].depth > 16)
      throw DecodeError("the video's pixels are of an unusual kind", ErrorKind::Unsupported);
    return *layout;
  }

  Size subsamplingOf(int component) const {
    if (!colors_.isChroma(component)) return {1, 1};
    return {1 << layout_.log2_chroma_w, 1 << layout_.log2_chroma_h};
  }

  std::uint64_t planFilters(const Geometry& geometry) {
    output_ = geometry.output;
    std::uint64_t bytes = 0;
    for (int component = 0; component < colors_.componentCount(); ++component) {
      const Size subsampling = subsamplingOf(component);
      // The filters take a sample to be in the middle of its pixels.
      Geometry shifted = geometry;
      shifted.columns.start += (0.5 - colors_.chromaSite().x) * (subsampling.width - 1);
      shifted.rows.start += (0.5 - colors_.chromaSite().y) * (subsampling.height - 1);
      bytes += PlaneResizer::memoryNeeded(
          filters_.emplace_back(PlaneFilters::of(header_.size, subsampling, shifted)));
    }
    return bytes;
  }

  void readComponent(int component, PlaneResizer& plane) const {
    const Size subsampling = subsamplingOf(component);
    const int width = (frame_.width - 1) / subsampling.width + 1;
    const int height = (frame_.height - 1) / subsampling.height + 1;
    const bool hasPalette = (layout_.flags & AV_PIX_FMT_FLAG_PAL) != 0;
    const AVComponentDescriptor& place = layout_.comp[hasPalette ? 0 : component];
    const bool isNative =
        ((layout_.flags & AV_PIX_FMT_FLAG_BE) != 0) == (std::endian::native == std::endian::big);
    const bool isPlain = !hasPalette && place.shift == 0 && place.offset == 0;
    std::vector<std::uint16_t> samples(width);
    constexpr std::uint16_t kUnscaled[] = {1};
    for (int y = 0; y < height; ++y) {
      const std::uint8_t* row =
          frame_.data[place.plane] + std::ptrdiff_t{y} * frame_.linesize[place.plane];
      if (isPlain && place.depth == 8 && place.step == 1) {
        plane.addRow(ByteView(row, samples.size()));
        continue;
      }
      if (isPlain && place.depth > 8 && place.step == 2 && isNative) {
        std::memcpy(samples.data(), row, 2 * samples.size());
      } else if (hasPalette) {
        lookUp(ByteView(row, samples.size()), component, samples);
      } else {
        std::array<const std::uint8_t*, 4> data{frame_.data[0], frame_.data[1], frame_.data[2],
                                                frame_.data[3]};
        av().av_read_image_line2(samples.data(), data.data(), frame_.linesize, &layout_, 0, y,
                                 component, width, 0, 2);
      }
      if (const int extra = place.depth - kDeepestPlane; extra > 0) {
        for (std::uint16_t& sample : samples)
          sample = static_cast<std::uint16_t>((sample + (1 << extra >> 1)) >> extra);
      }
      plane.addRow({reinterpret_cast<const std::int16_t*>(samples.data()), samples.size()},
                   kUnscaled);
    }
  }

  void lookUp(ByteView indices, int component, std::span<std::uint16_t> samples) const {
    constexpr int kShifts[] = {16, 8, 0, 24};
    for (std::size_t x = 0; x < indices.size(); ++x) {
      std::uint32_t argb = 0;
      std::memcpy(&argb, frame_.data[1] + sizeof(argb) * indices[x], sizeof(argb));
      samples[x] = argb >> kShifts[component] & 0xff;
    }
  }

  const AVFrame& frame_;
  const AVPixFmtDescriptor& layout_;
  const FrameColors colors_;
  ImageHeader header_;
  std::vector<PlaneFilters> filters_;
  Size output_;
};

class SquarePixelReader : public CopiesReader {
 public:
  SquarePixelReader(const AVFrame& frame, const ExcerptFields& container,
                    const DecodeLimits& limits)
      : CopiesReader(limits), frame_(frame), container_(container) {
    AVRational shape{container.smallNumber(field::kPixelWidth),
                     container.smallNumber(field::kPixelHeight)};
    if (shape.num <= 0 || shape.den <= 0) shape = frame.sample_aspect_ratio;
    constexpr double kMostStretch = 8;
    double ratio = shape.num > 0 && shape.den > 0 ? av_q2d(shape) : 1;
    if (ratio > kMostStretch || ratio < 1 / kMostStretch) ratio = 1;
    // As in browsers, a side only ever grows.
    header_.size = {static_cast<int>(std::lround(frame.width * std::max(1.0, ratio))),
                    static_cast<int>(std::lround(frame.height / std::min(1.0, ratio)))};
    header_.orientation = std::clamp(container.smallNumber(field::kOrientation), 1, 8);
  }

 private:
  std::vector<Opener> copiesFor(double /*reduction*/) override {
    return {[this](const DecodeLimits&) {
      return std::make_unique<PlanarFrameReader>(frame_, container_);
    }};
  }

  const AVFrame& frame_;
  const ExcerptFields container_;
};

}  // namespace

std::unique_ptr<ImageReader> openVideoFrame(const AVFrame& frame, const ExcerptFields& container,
                                            const DecodeLimits& limits) {
  return std::make_unique<SquarePixelReader>(frame, container, limits);
}

}  // namespace triptych::detail
