#include "codecs/media/frame_colors.h"

#include <cmath>

#include "codecs/media/video_stream.h"

namespace triptych::detail {
namespace {

constexpr int kUnspecifiedCode = 2;

// ITU-T H.273, table 4.
std::array<std::array<float, 2>, 3> yccMatrixOf(int code) {
  const auto byWeights = [](float red, float blue) -> std::array<std::array<float, 2>, 3> {
    const float green = 1 - red - blue;
    return {{{0, 2 * (1 - red)},
             {-2 * blue * (1 - blue) / green, -2 * red * (1 - red) / green},
             {2 * (1 - blue), 0}}};
  };
  switch (code) {
    case AVCOL_SPC_BT709: return byWeights(0.2126F, 0.0722F);
    case AVCOL_SPC_FCC: return byWeights(0.30F, 0.11F);
    case AVCOL_SPC_BT470BG:
    case AVCOL_SPC_SMPTE170M: return byWeights(0.299F, 0.114F);
    case AVCOL_SPC_SMPTE240M: return byWeights(0.212F, 0.087F);
    case AVCOL_SPC_YCGCO: return {{{-1, 1}, {1, 0}, {-1, -1}}};
    case AVCOL_SPC_BT2020_NCL:
    case AVCOL_SPC_BT2020_CL: return byWeights(0.2627F, 0.0593F);
    default:
      throw DecodeError("the video's colour matrix is of an unusual kind", ErrorKind::Unsupported);
  }
}

FocalPoint chromaSiteOf(int location) {
  switch (location) {
    case AVCHROMA_LOC_CENTER: return {0.5, 0.5};
    case AVCHROMA_LOC_TOPLEFT: return {0, 0};
    case AVCHROMA_LOC_TOP: return {0.5, 0};
    case AVCHROMA_LOC_BOTTOMLEFT: return {0, 1};
    case AVCHROMA_LOC_BOTTOM: return {0.5, 1};
    default: return {0, 0.5};
  }
}

int peakNitsOfFrame(const AVFrame& frame) {
  const auto sideData = [&](AVFrameSideDataType type) {
    const AVFrameSideData* found = av().av_frame_get_side_data(&frame, type);
    return found ? found->data : nullptr;
  };
  return peakNitsOf(sideData(AV_FRAME_DATA_CONTENT_LIGHT_LEVEL),
                    sideData(AV_FRAME_DATA_MASTERING_DISPLAY_METADATA));
}

}  // namespace

FrameColors::FrameColors(const AVFrame& frame, const AVPixFmtDescriptor& layout,
                         const ExcerptFields& container) {
  const auto stated = [&](int own, std::string_view name, int unspecified) {
    return own != unspecified ? own : container.smallNumber(name);
  };
  const bool hasPalette = (layout.flags & AV_PIX_FMT_FLAG_PAL) != 0;
  const bool isRgb = hasPalette || (layout.flags & AV_PIX_FMT_FLAG_RGB) != 0;
  if (hasPalette) depths_.assign(3, 8);
  for (int index = 0; index < layout.nb_components && !hasPalette; ++index)
    depths_.push_back(layout.comp[index].depth);
  isYcc_ = !isRgb && depths_.size() >= 3;

  const int range = stated(frame.color_range, field::kRange, AVCOL_RANGE_UNSPECIFIED);
  const bool isOfJpeg = std::string_view(layout.name).starts_with("yuvj");
  isLimited_ = isYcc_ ? range != AVCOL_RANGE_JPEG && !isOfJpeg
                      : !isRgb && range == AVCOL_RANGE_MPEG && depths_.front() >= 8;
  if (isYcc_) {
    int code = stated(frame.colorspace, field::kMatrix, kUnspecifiedCode);
    // As players guess it.
    const bool isHighDefinition = frame.width >= 1280 || frame.height > 576;
    if (code == kUnspecifiedCode || code == AVCOL_SPC_RGB || code == AVCOL_SPC_RESERVED)
      code = isHighDefinition && !isOfJpeg ? AVCOL_SPC_BT709 : AVCOL_SPC_SMPTE170M;
    matrix_ = yccMatrixOf(code);
  }
  chromaSite_ =
      chromaSiteOf(stated(frame.chroma_location, field::kChromaSite, AVCHROMA_LOC_UNSPECIFIED));
  meaning_ =
      ColorMeaning::ofCodePoints(stated(frame.color_primaries, field::kPrimaries, kUnspecifiedCode),
                                 stated(frame.color_trc, field::kTransfer, kUnspecifiedCode));
  meaning_.setPeakNits(stated(peakNitsOfFrame(frame), field::kPeakNits, 0));
}

void FrameColors::toRgba(std::span<const float> components, int mostBits,
                         std::span<std::uint16_t> rgba) const {
  const std::size_t width = rgba.size() / 4;
  struct Row {
    float operator[](std::size_t x) const { return (samples[x] - zero) * scale; }

    const float* samples;
    float zero, scale;
  };
  const auto rowOf = [&](int component, bool isLimited) {
    const int depth = depths_[component];
    // What one level of an 8-bit sample, and the highest of this depth, have become.
    const float level = std::ldexp(1.0F, std::min(depth, mostBits) - 8);
    const float highest = 256 * level * (1 - std::ldexp(1.0F, -depth));
    const float span = isLimited ? (isChroma(component) ? 224.0F : 219.0F) * level : highest;
    const float zero = isChroma(component) ? 128 * level : isLimited ? 16 * level : 0;
    return Row{&components[component * width], zero, 65535 / span};
  };
  const auto store = [&](std::size_t at, float value) {
    rgba[at] = static_cast<std::uint16_t>(
        static_cast<int>(std::min(std::max(value + 0.5F, 0.0F), 65535.0F)));
  };
  const bool isGrey = depths_.size() < 3;
  const Row first = rowOf(0, isLimited_), second = rowOf(isGrey ? 0 : 1, isLimited_),
            third = rowOf(isGrey ? 0 : 2, isLimited_), alpha = rowOf(componentCount() - 1, false);
  for (std::size_t x = 0; x < width; ++x) {
    const std::array values{first[x], second[x], third[x]};
    for (std::size_t channel = 0; channel < 3; ++channel) {
      const auto [ofBlue, ofRed] = matrix_[channel];
      store(4 * x + channel,
            isYcc_ ? values[0] + ofBlue * values[1] + ofRed * values[2] : values[channel]);
    }
    store(4 * x + 3, hasAlpha() ? alpha[x] : 65535);
  }
}

}  // namespace triptych::detail
