#include "codecs/media/ffmpeg.h"

#include <algorithm>

#include "codecs/decode_limits.h"
#include "codecs/platform.h"

namespace triptych::detail {
namespace {

thread_local bool isInFfmpegWork = false;
decltype(&av_log_default_callback) defaultFfmpegLog = nullptr;

void logUnlessOurs(void* context, int level, const char* format, va_list arguments) {
  if (!isInFfmpegWork) defaultFfmpegLog(context, level, format, arguments);
}

}  // namespace

bool Libav::isUnloaded() {
  return kPath.empty() || !isLibraryLoaded(concat("libavutil.so.", LIBAVUTIL_VERSION_MAJOR));
}

// FFmpeg has one log for the process, and no way to ask whose it is. A program that has loaded it
// by itself may have its own, and keeps it.
Libav::Libav(bool isNewToProcess) : LazyLibrary("a video or a song", kPath) {
  if (!isNewToProcess) return;
  defaultFfmpegLog = av_log_default_callback;
  keepCodecsLoaded();
  av_log_set_callback(logUnlessOurs);
}

CodecContextPtr newCodecContext(const AVCodec* codec) {
  CodecContextPtr context(allocated(av().avcodec_alloc_context3(codec)));
  context->log_level_offset = AV_LOG_TRACE;
  return context;
}

const AVCodec& allowedDecoder(std::string_view codecName) {
  // FFmpeg has hundreds more, most of them for old games and seldom tested.
  constexpr std::string_view kAllowed =
      "av1 cinepak dnxhd dvvideo ffv1 ffvhuff flv1 h263 h264 hevc huffyuv mjpeg mpeg1video "
      "mpeg2video mpeg4 msmpeg4v1 msmpeg4v2 msmpeg4v3 msvideo1 png prores qtrle rawvideo svq3 "
      "theora utvideo vc1 vp8 vp9 wmv1 wmv2 wmv3";
  const bool isAllowed = std::ranges::count(splitList(kAllowed, ' '), codecName) > 0;
  const AVCodecDescriptor* known =
      isAllowed ? av().avcodec_descriptor_get_by_name(std::string(codecName).c_str()) : nullptr;
  if (const AVCodec* decoder = known ? av().avcodec_find_decoder(known->id) : nullptr)
    return *decoder;
  throw DecodeError(concat("the video's codec is ", codecName, ", which ",
                           isAllowed ? "this FFmpeg cannot decode" : "is not supported"),
                    ErrorKind::Unsupported);
}

void checkFrameSize(Size size, const DecodeLimits& limits) {
  constexpr std::uint64_t kMostVideoPixels = std::uint64_t{8192} * 4608;
  checkPixelLimit(size, {.maxPixels = std::min(limits.maxPixels, kMostVideoPixels)});
}

FfmpegWork::FfmpegWork(const DecodeLimits& limits, std::stop_token stop,
                       std::chrono::nanoseconds* spent)
    : limit_(limits.maxVideoTime), stop_(std::move(stop)), spent_(spent) {
  av();  // Loading it is no fault of the file's.
  startedAt_ = processorTimeOfThisThread() - (spent ? *spent : std::chrono::nanoseconds());
  isInFfmpegWork = true;
}

FfmpegWork::~FfmpegWork() {
  isInFfmpegWork = false;
  if (spent_ != nullptr) *spent_ = processorTimeOfThisThread() - startedAt_;
}

void FfmpegWork::check() const {
  if (stop_.stop_requested()) throw DecodeError("the decode was cancelled", ErrorKind::Cancelled);
  const auto spent = processorTimeOfThisThread() - startedAt_;
  if (std::chrono::floor<std::chrono::milliseconds>(spent) >= limit_)
    throw DecodeError(concat("the frame takes more than the limit of ", limit_.count(), " ms"),
                      ErrorKind::TooLarge);
}

}  // namespace triptych::detail
