#include "codecs/formats/jpeg_layout.h"

#include <map>
#include <optional>

#include "codecs/byte_reader.h"
#include "codecs/formats/exif.h"
#include "src/support/text.h"

namespace triptych::detail {
namespace {

constexpr std::uint8_t kStartOfScan = 0xda;
constexpr std::uint8_t kEndOfImage = 0xd9;
constexpr std::uint8_t kApp1 = 0xe1;
constexpr std::uint8_t kApp2 = 0xe2;
constexpr std::uint8_t kProgressiveHuffman = 0xc2;
constexpr std::uint8_t kProgressiveArithmetic = 0xca;

struct Segment {
  std::uint8_t marker;
  std::size_t begin;
  ByteView payload;
};

/// Steps from segment to segment, over entropy-coded data and stray bytes.
class SegmentWalker {
 public:
  explicit SegmentWalker(ByteView data) : data_(data) {}

  /// Nothing once the data ends, or ends inside the segment.
  std::optional<Segment> next() {
    for (; (at_ = asText(data_).find('\xff', at_)) < data_.size() - 1; ++at_) {
      const std::uint8_t marker = data_[at_ + 1];
      const bool hasNoSegment = marker <= 1 || marker == 0xff || (marker >= 0xd0 && marker <= 0xd8);
      if (hasNoSegment) continue;
      if (marker == kEndOfImage) return Segment{marker, at_, {}};
      if (data_.size() - at_ < 4) break;
      const std::size_t length = std::max<std::size_t>(2, ByteReader(data_).seek(at_ + 2).u16());
      if (data_.size() - at_ - 2 < length) break;
      const Segment segment{marker, at_, data_.subspan(at_ + 4, length - 2)};
      at_ += 2 + length;
      return segment;
    }
    return std::nullopt;
  }

 private:
  ByteView data_;
  std::size_t at_ = 0;
};

bool endsHeader(const Segment& segment) {
  return segment.marker == kStartOfScan || segment.marker == kEndOfImage;
}

JpegScan parseScanHeader(const Segment& segment) {
  ByteReader reader(segment.payload);
  const std::size_t componentCount = reader.u8();
  JpegScan scan{.begin = segment.begin};
  reader.seek(1 + 2 * componentCount);
  scan.firstCoefficient = reader.u8();
  const int bits = reader.skip(1).u8();
  scan.previousLowBit = bits >> 4;
  scan.lowBit = bits & 15;
  return scan;
}

// At an eighth of the size a block is one pixel, which its DC coefficient alone decides. At a
// quarter or a half, the last bit of the AC coefficients is the bulk of the file and averages out.
bool matters(const JpegScan& scan, double reduction) {
  if (scan.firstCoefficient == 0) return true;
  if (reduction >= 8) return false;
  return reduction < 2 || scan.previousLowBit == 0 || scan.lowBit > 0;
}

}  // namespace

JpegLayout scanJpegLayout(ByteView data, int maxScans) {
  JpegLayout layout;
  std::optional<JpegScan> open;
  SegmentWalker walker(data);
  while (const std::optional<Segment> segment = walker.next()) {
    if (open) {
      open->end = segment->begin;
      layout.scans.push_back(*open);
      open.reset();
    }
    layout.complete = segment->marker == kEndOfImage;
    if (layout.complete) break;
    if (segment->marker != kStartOfScan) continue;
    if (std::ssize(layout.scans) >= maxScans) {
      throw DecodeError(concat("the JPEG has more than ", maxScans, " scans"), ErrorKind::TooLarge);
    }
    open = parseScanHeader(*segment);
  }
  return layout;
}

JpegMetadata readJpegMetadata(ByteView data, std::size_t maxBytes) {
  constexpr std::string_view kIccLabel("ICC_PROFILE\0", 12);
  std::optional<int> orientation;
  std::map<int, ByteView> iccPieces;
  std::size_t iccPieceCount = 0;
  SegmentWalker walker(data);
  for (auto segment = walker.next(); segment && !endsHeader(*segment); segment = walker.next()) {
    const ByteView payload = segment->payload;
    if (segment->marker == kApp1 && !orientation && hasSignature(payload, "Exif")) {
      orientation = payload.size() <= maxBytes ? exifOrientation(payload) : 1;
    } else if (segment->marker == kApp2 && payload.size() > 14 &&
               hasSignature(payload, kIccLabel)) {
      iccPieces.emplace(payload[12], payload.subspan(14));
      iccPieceCount = payload[13];
    }
  }

  JpegMetadata metadata{orientation.value_or(1), {}};
  if (iccPieces.size() != iccPieceCount) return metadata;
  for (const auto& [number, piece] : iccPieces) {
    if (metadata.iccProfile.size() + piece.size() > maxBytes) return {metadata.orientation, {}};
    metadata.iccProfile.insert(metadata.iccProfile.end(), piece.begin(), piece.end());
  }
  return metadata;
}

bool isProgressiveJpeg(ByteView data) {
  if (!hasSignature(data, "\xff\xd8")) return false;
  SegmentWalker walker(data);
  for (auto segment = walker.next(); segment && !endsHeader(*segment); segment = walker.next()) {
    if (segment->marker == kProgressiveHuffman || segment->marker == kProgressiveArithmetic)
      return true;
  }
  return false;
}

std::vector<ByteView> scansWorthDecoding(ByteView data, const JpegLayout& layout,
                                         double reduction) {
  std::vector<ByteView> pieces;
  std::size_t start = 0;
  for (const JpegScan& scan : layout.scans) {
    if (matters(scan, reduction)) continue;
    if (scan.begin > start) pieces.push_back(data.subspan(start, scan.begin - start));
    start = scan.end;
  }
  pieces.push_back(data.subspan(start));
  return pieces;
}

}  // namespace triptych::detail
