#include "codecs/media/video_stream.h"

extern "C" {
#include <libavutil/dovi_meta.h>
#include <libavutil/mastering_display_metadata.h>
}

#include <array>
#include <cstring>

namespace triptych::detail {
namespace {

const void* sideDataOf(const AVStream& stream, AVPacketSideDataType type) {
#if LIBAVFORMAT_VERSION_INT >= AV_VERSION_INT(60, 15, 100)
  const std::span all(stream.codecpar->coded_side_data, stream.codecpar->nb_coded_side_data);
#else
  const std::span all(stream.side_data, stream.nb_side_data);
#endif
  const auto found = std::ranges::find(all, type, &AVPacketSideData::type);
  return found == all.end() ? nullptr : found->data;
}

// To the nearest quarter turn.
int orientationOfStream(const AVStream& stream) {
  const void* stated = sideDataOf(stream, AV_PKT_DATA_DISPLAYMATRIX);
  if (stated == nullptr) return 1;
  std::array<std::int32_t, 9> matrix{};
  std::memcpy(matrix.data(), stated, sizeof(matrix));
  // A point goes to (ax + cy, bx + dy).
  const std::int64_t a = matrix[0], b = matrix[1], c = matrix[3], d = matrix[4];
  if (std::abs(a) >= std::abs(b)) return a >= 0 ? (d >= 0 ? 1 : 4) : (d >= 0 ? 2 : 3);
  return b >= 0 ? (c >= 0 ? 5 : 6) : (c >= 0 ? 8 : 7);
}

std::string_view codecNameOf(const AVStream& stream) {
  const AVCodecDescriptor* codec = av().avcodec_descriptor_get(stream.codecpar->codec_id);
  return codec ? codec->name : "unknown";
}

}  // namespace

AVStream* findVideoStream(const Demuxer& demuxer) {
  AVStream* best = nullptr;
  for (AVStream* stream : demuxer.streams()) {
    if (stream->codecpar->codec_type != AVMEDIA_TYPE_VIDEO ||
        (stream->disposition & AV_DISPOSITION_ATTACHED_PIC) != 0)
      continue;
    if ((stream->disposition & AV_DISPOSITION_DEFAULT) != 0) return stream;
    if (best == nullptr) best = stream;
  }
  return best;
}

void checkVideoStream(const AVStream& stream, const DecodeLimits& limits) {
  allowedDecoder(codecNameOf(stream));
  checkFrameSize({stream.codecpar->width, stream.codecpar->height}, limits);
  if (sideDataOf(stream, AV_PKT_DATA_ENCRYPTION_INIT_INFO) != nullptr)
    throw DecodeError("the video is encrypted", ErrorKind::Unsupported);
  // Without Dolby's own processing, its picture is purple and green.
  const auto* dolby = static_cast<const AVDOVIDecoderConfigurationRecord*>(
      sideDataOf(stream, AV_PKT_DATA_DOVI_CONF));
  if (dolby != nullptr && dolby->dv_bl_signal_compatibility_id == 0)
    throw DecodeError("the video is in Dolby Vision alone", ErrorKind::Unsupported);
}

void describeVideoStream(const AVStream& stream, Size size, ExcerptWriter& writer) {
  const AVCodecParameters& codec = *stream.codecpar;
  writer.add(field::kCodec, asBytes(codecNameOf(stream)));
  writer.add(field::kCodecSetup, ByteView(codec.extradata, codec.extradata_size));
  const std::pair<std::string_view, std::int64_t> numbers[] = {
      {field::kCodecTag, codec.codec_tag},
      {field::kBitsPerPixel, codec.bits_per_coded_sample},
      {field::kWidth, size.width},
      {field::kHeight, size.height},
      {field::kPixelWidth, stream.sample_aspect_ratio.num},
      {field::kPixelHeight, stream.sample_aspect_ratio.den},
      {field::kOrientation, orientationOfStream(stream)},
      {field::kRange, codec.color_range},
      {field::kPrimaries, codec.color_primaries},
      {field::kTransfer, codec.color_trc},
      {field::kMatrix, codec.color_space},
      {field::kChromaSite, codec.chroma_location},
      {field::kPeakNits, peakNitsOf(sideDataOf(stream, AV_PKT_DATA_CONTENT_LIGHT_LEVEL),
                                    sideDataOf(stream, AV_PKT_DATA_MASTERING_DISPLAY_METADATA))}};
  for (const auto& [name, value] : numbers) writer.addNumber(name, value);
}

int peakNitsOf(const void* contentLight, const void* masteringDisplay) {
  constexpr int kBrightest = 10'000;
  const auto* content = static_cast<const AVContentLightMetadata*>(contentLight);
  if (content != nullptr && content->MaxCLL > 0)
    return static_cast<int>(std::min<unsigned>(content->MaxCLL, kBrightest));
  const auto* display = static_cast<const AVMasteringDisplayMetadata*>(masteringDisplay);
  if (display == nullptr || display->has_luminance == 0 || display->max_luminance.den <= 0)
    return 0;
  return std::clamp(display->max_luminance.num / display->max_luminance.den, 0, kBrightest);
}

}  // namespace triptych::detail
