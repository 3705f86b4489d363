#pragma once

extern "C" {
#include <libavcodec/avcodec.h>
#include <libavformat/avformat.h>
#include <libavutil/pixdesc.h>
}

#include <chrono>
#include <stop_token>

#include "codecs/lazy_library.h"
#include "triptych/decoder.h"

namespace triptych::detail {

struct Libav : LazyLibrary {
  static constexpr std::string_view kPath = TRIPTYCH_FFMPEG_LIBRARY;
  explicit Libav(bool isNewToProcess = isUnloaded());
  static bool isUnloaded();

  TRIPTYCH_IMPORT(av_dict_free);
  TRIPTYCH_IMPORT(av_dict_get);
  TRIPTYCH_IMPORT(av_dict_set);
  TRIPTYCH_IMPORT(av_find_input_format);
  TRIPTYCH_IMPORT(av_frame_alloc);
  TRIPTYCH_IMPORT(av_frame_free);
  TRIPTYCH_IMPORT(av_frame_get_side_data);
  TRIPTYCH_IMPORT(av_free);
  TRIPTYCH_IMPORT(av_log_default_callback);
  TRIPTYCH_IMPORT(av_log_set_callback);
  TRIPTYCH_IMPORT(av_mallocz);
  TRIPTYCH_IMPORT(av_new_packet);
  TRIPTYCH_IMPORT(av_packet_alloc);
  TRIPTYCH_IMPORT(av_packet_free);
  TRIPTYCH_IMPORT(av_packet_get_side_data);
  TRIPTYCH_IMPORT(av_packet_new_side_data);
  TRIPTYCH_IMPORT(av_parser_close);
  TRIPTYCH_IMPORT(av_parser_init);
  TRIPTYCH_IMPORT(av_parser_parse2);
  TRIPTYCH_IMPORT(av_pix_fmt_desc_get);
  TRIPTYCH_IMPORT(av_read_frame);
  TRIPTYCH_IMPORT(av_read_image_line2);
  TRIPTYCH_IMPORT(av_rescale_q);
  TRIPTYCH_IMPORT(av_seek_frame);
  TRIPTYCH_IMPORT(avcodec_alloc_context3);
  TRIPTYCH_IMPORT(avcodec_descriptor_get);
  TRIPTYCH_IMPORT(avcodec_descriptor_get_by_name);
  TRIPTYCH_IMPORT(avcodec_find_decoder);
  TRIPTYCH_IMPORT(avcodec_find_decoder_by_name);
  TRIPTYCH_IMPORT(avcodec_free_context);
  TRIPTYCH_IMPORT(avcodec_open2);
  TRIPTYCH_IMPORT(avcodec_parameters_to_context);
  TRIPTYCH_IMPORT(avcodec_receive_frame);
  TRIPTYCH_IMPORT(avcodec_send_packet);
  TRIPTYCH_IMPORT(avformat_alloc_context);
  TRIPTYCH_IMPORT(avformat_close_input);
  TRIPTYCH_IMPORT(avformat_find_stream_info);
  TRIPTYCH_IMPORT(avformat_index_get_entry_from_timestamp);
  TRIPTYCH_IMPORT(avformat_open_input);
  TRIPTYCH_IMPORT(avio_alloc_context);
  TRIPTYCH_IMPORT(avio_context_free);
};

inline const Libav& av() { return imported<Libav>(); }

template <class T, auto Free>
struct AvReleaser {
  void operator()(T* handle) const { (av().*Free)(&handle); }
};
template <class T, auto Free>
using AvHandle = std::unique_ptr<T, AvReleaser<T, Free>>;
using PacketPtr = AvHandle<AVPacket, &Libav::av_packet_free>;
using FramePtr = AvHandle<AVFrame, &Libav::av_frame_free>;
using CodecContextPtr = AvHandle<AVCodecContext, &Libav::avcodec_free_context>;

template <class T>
T* allocated(T* pointer) {
  if (pointer == nullptr) throw std::bad_alloc();
  return pointer;
}

/// One that logs nothing, on any thread. `codec` may be null.
CodecContextPtr newCodecContext(const AVCodec* codec);

/// Throws unless it is a codec that is allowed, and that this FFmpeg decodes.
const AVCodec& allowedDecoder(std::string_view codecName);

/// Throws `TooLarge` beyond the limits' pixels, or beyond a little more than 8K.
void checkFrameSize(Size size, const DecodeLimits& limits);

/// A spell of work with FFmpeg on this thread, in which it prints nothing.
class FfmpegWork {
 public:
  /// Its time is added to any `spent`, and the limit is for the sum.
  FfmpegWork(const DecodeLimits& limits, std::stop_token stop,
             std::chrono::nanoseconds* spent = nullptr);
  FfmpegWork(const FfmpegWork&) = delete;
  FfmpegWork& operator=(const FfmpegWork&) = delete;
  ~FfmpegWork();

  /// Throws if it has been cancelled, or its time is up.
  void check() const;

 private:
  std::chrono::milliseconds limit_;
  std::stop_token stop_;
  std::chrono::nanoseconds* spent_;
  std::chrono::nanoseconds startedAt_{};
};

}  // namespace triptych::detail
