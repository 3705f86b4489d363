#pragma once

#include <exception>
#include <span>

#include "codecs/excerpt/byte_source.h"
#include "codecs/media/ffmpeg.h"
#include "codecs/media/signatures.h"

namespace triptych::detail {

/// 0 for none. A few of them can be added without overflow.
std::chrono::microseconds timeOf(std::int64_t timestamp, AVRational unit);

/// FFmpeg's reader of one container. It gets every byte from `file`, can open nothing else, and
/// decodes nothing. What `file` throws comes out of its methods. The arguments must outlive it.
class Demuxer {
 public:
  enum class Reading {
    InOrder,  ///< It leaves out what a container keeps at its end: tags, an index, a length.
    Anywhere,
    // For an MP4 in fragments.
    ByLastIndex,
    EveryFragment,
  };

  Demuxer(ByteSource& file, const MediaFormat& format, Reading reading, const FfmpegWork& work);
  Demuxer(const Demuxer&) = delete;
  Demuxer& operator=(const Demuxer&) = delete;

  const MediaFormat& format() const { return format_; }
  std::span<AVStream* const> streams() const { return {context_->streams, context_->nb_streams}; }
  std::optional<std::chrono::milliseconds> duration() const;
  /// The timestamp of the film's start, if that is stated.
  std::chrono::microseconds start() const;

  /// Null at the end.
  PacketPtr nextPacket();
  /// To a key frame at or before the timestamp, or near one. False if it cannot.
  bool seek(const AVStream& stream, std::int64_t timestamp);
  /// Whether the last packet that it looked for was damaged, or cut short.
  bool hasFailed() const { return hasFailed_; }
  ByteSource& file() const { return file_; }

 private:
  struct IoReleaser {
    void operator()(AVIOContext* io) const;
  };

  static int readBytes(void* self, std::uint8_t* buffer, int size);
  static std::int64_t seekBytes(void* self, std::int64_t offset, int whence);
  /// No exception may pass through FFmpeg, so it is kept for `checked`.
  template <class Step>
  bool attempt(Step step);
  int checked(int result) const;

  ByteSource& file_;
  const MediaFormat& format_;
  const FfmpegWork& work_;
  std::int64_t position_ = 0;
  std::exception_ptr failure_;
  bool hasReachedEnd_ = false;
  bool hasFailed_ = false;
  std::unique_ptr<AVIOContext, IoReleaser> io_;
  AvHandle<AVFormatContext, &Libav::avformat_close_input> context_;
};

}  // namespace triptych::detail
