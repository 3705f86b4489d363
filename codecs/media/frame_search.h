#pragma once

#include <vector>

#include "codecs/excerpt/excerpt.h"
#include "codecs/excerpt/fields.h"
#include "codecs/media/demuxer.h"

namespace triptych::detail {

struct Timeline {
  /// The timestamp that counts as 0. With none it is the first frame's, which the sound's lead-in,
  /// or the stream that the film was cut from, may have put anywhere.
  std::optional<std::chrono::microseconds> start{};
  std::optional<std::chrono::milliseconds> duration{};
};

/// Finds the packets from a key frame to the frame that is on screen at some time, by their
/// timestamps and headers alone. The arguments must outlive it.
class FrameSearch {
 public:
  FrameSearch(Demuxer& demuxer, AVStream& stream, const Timeline& timeline,
              const ExcerptOptions& options);

  /// False if the film has to be read from its start, by a new demuxer.
  bool seekTo(std::chrono::milliseconds time);
  /// With 0, the first frame, however late that is.
  void readUpTo(std::chrono::milliseconds time);
  void write(ExcerptWriter& writer) const;

 private:
  struct Packet {
    PacketPtr data;
    std::optional<std::int64_t> time{};
    /// Decoding may begin here. If it is no whole picture, the next ones complete it bit by bit.
    bool isKey = false, isWholePicture = true;
    bool isField = false, isBidirectional = false;
  };
  enum class Outcome { Found, BeganTooLate, Ended };

  /// Returns the timestamp that counts as 0.
  std::chrono::microseconds aimAt(std::chrono::milliseconds time);
  /// Reads on from where the demuxer is.
  Outcome gather(bool mayBeginEarlier);
  std::optional<Packet> nextPacket();
  void parse(Packet& packet);
  void beginAtKey(const Packet& key);
  void add(Packet packet);
  bool isChoiceFinal() const;
  void expectRest(const Packet& packet);
  void checkFound(Outcome outcome) const;
  bool hasReachedStatedEnd() const;
  std::int64_t inStreamUnits(std::chrono::microseconds time) const;

  Demuxer& demuxer_;
  AVStream& stream_;
  const ExcerptOptions& options_;
  const Timeline timeline_;
  const bool goesByOrder_;
  bool mayReorder_;
  CodecContextPtr parserSetup_;
  ImportedHandle<AVCodecParserContext, &Libav::av_parser_close> parser_;
  Size size_;

  std::optional<Packet> first_;  // If it has been read, and not yet used.
  std::int64_t target_ = INT64_MIN;
  std::vector<Packet> packets_;
  std::uint64_t bytes_ = 0;
  std::optional<std::size_t> chosen_;
  int laterPackets_ = 0;  // Than the target.
  std::chrono::microseconds latestEnd_{};
};

}  // namespace triptych::detail
