#pragma once

#include <vector>

#include "codecs/excerpt/excerpt.h"
#include "codecs/excerpt/fields.h"
#include "codecs/media/demuxer.h"

namespace triptych::detail {

/// Finds the packets from a key frame to the frame that is on screen at some time, by their
/// timestamps and headers alone. The arguments must outlive it.
class FrameSearch {
 public:
  FrameSearch(Demuxer& demuxer, AVStream& stream, const ExcerptOptions& options);

  /// With no `time`, the first frame. `duration` is the film's.
  void find(std::optional<std::chrono::milliseconds> time,
            std::optional<std::chrono::milliseconds> duration);
  void write(ExcerptWriter& writer) const;

 private:
  struct Packet {
    PacketPtr data;
    std::optional<std::int64_t> time{};
    /// Decoding may begin here. If it is no whole picture, the next ones complete it bit by bit.
    bool isKey = false, isWholePicture = true;
    bool isField = false;
  };
  enum class Outcome { Found, BeganTooLate, Ended };

  /// Reads on from where the demuxer is.
  Outcome gather(bool mayBeginEarlier);
  std::optional<Packet> nextPacket();
  void parse(Packet& packet);
  void beginAtKey(const Packet& key);
  void add(Packet packet);
  bool isChoiceFinal() const;
  void expectRest(const Packet& packet);
  bool hasReachedStatedEnd() const;
  std::int64_t inStreamUnits(std::chrono::microseconds time) const;

  Demuxer& demuxer_;
  AVStream& stream_;
  const ExcerptOptions& options_;
  const bool goesByOrder_;
  bool mayReorder_;
  CodecContextPtr parserSetup_;
  ImportedHandle<AVCodecParserContext, &Libav::av_parser_close> parser_;
  Size size_;
  std::optional<std::chrono::milliseconds> duration_;

  std::int64_t target_ = INT64_MIN;
  std::vector<Packet> packets_;
  std::uint64_t bytes_ = 0;
  std::optional<std::size_t> chosen_;
  int laterPackets_ = 0;  // Than the target.
  std::chrono::microseconds latestEnd_{};
};

}  // namespace triptych::detail
