#include "codecs/jpeg/layout.h"

#include <map>
#include <numeric>
#include <optional>

#include "codecs/formats/exif.h"
#include "codecs/jpeg/segments.h"
#include "src/support/text.h"

namespace triptych::detail {

using jpeg::Segment;
using jpeg::SegmentWalker;

namespace {

bool isNote(std::uint8_t marker) {
  return marker == jpeg::kComment || marker >> 4 == jpeg::kFirstApplication >> 4;
}

bool isHuffmanTables(ByteView payload) {
  constexpr std::size_t kHeadBytes = 17;
  while (payload.size() >= kHeadBytes) {
    const std::size_t length =
        std::accumulate(payload.begin() + 1, payload.begin() + kHeadBytes, kHeadBytes);
    if (length > payload.size()) return false;
    payload = payload.subspan(length);
  }
  return payload.empty();
}

/// Whether the marker at `at` begins something that may stand between scans.
bool mayFollowScan(ByteView data, std::size_t at) {
  constexpr std::uint8_t kArithmeticTables = 0xcc, kLineCount = 0xdc;
  const std::uint8_t marker = data[at + 1];
  if (marker == jpeg::kEndOfImage) return true;
  const bool isTable = marker == jpeg::kHuffmanTables || marker == kArithmeticTables;
  if (!isTable && !isNote(marker) &&
      (marker < jpeg::kStartOfScan || marker > jpeg::kRestartInterval))
    return false;
  const ByteView rest = data.subspan(at + 2);
  const std::size_t length = rest.size() < 2 ? rest.size() : ByteReader(rest).u16();
  if (length >= rest.size()) return !asText(data).ends_with("\xff\xd9");  // The file may be cut.
  if (length < 2) return false;
  const ByteView payload = rest.subspan(2, length - 2);
  switch (marker) {
    case jpeg::kStartOfScan: return length == 6 + std::size_t{2} * rest[2];
    case jpeg::kHuffmanTables: return isHuffmanTables(payload);
    case jpeg::kQuantizationTables: return payload.size() % 65 == 0 || payload.size() % 129 == 0;
    case jpeg::kRestartInterval:
    case kLineCount: return payload.size() == 2;
    case kArithmeticTables: return payload.size() <= 64;
    default: return rest[length] == 0xff;
  }
}

bool isFirstDcScan(const Segment& scan) {
  const ByteView header = scan.payload;
  return header.size() < 3 || (header[header.size() - 3] == 0 && header.back() >> 4 == 0);
}

}  // namespace

Bytes withoutStrayMarkers(ByteView data) {
  constexpr std::uint8_t kHarmless = 0x01;  // TEM, which has no segment.
  Bytes copy;
  std::optional<Segment> last;
  for (SegmentWalker walker(data); const std::optional<std::size_t> at = walker.findMarker();) {
    const bool isInScan = last && last->marker == jpeg::kStartOfScan;
    // After the first scan, a note with stray bytes behind it is left for libjpeg to judge.
    if (!isInScan || mayFollowScan(data, *at) || (isFirstDcScan(*last) && isNote(data[*at + 1]))) {
      last = walker.next();
      if (!last || last->marker == jpeg::kEndOfImage) break;
      continue;
    }
    if (isFirstDcScan(*last)) throw DecodeError("JPEG: a stray marker cuts its first scan short");
    if (copy.empty()) copy.assign(data.begin(), data.end());
    copy[*at + 1] = kHarmless;
    walker.skipMarker();
  }
  return copy;
}

JpegLayout scanJpegLayout(ByteView data, int maxScans) {
  JpegLayout layout;
  bool isInScan = false;
  SegmentWalker walker(data);
  while (const std::optional<Segment> segment = walker.next()) {
    if (isInScan) layout.scanEnds.push_back(segment->begin);
    layout.complete = segment->marker == jpeg::kEndOfImage;
    if (layout.complete) break;
    isInScan = segment->marker == jpeg::kStartOfScan;
    if (isInScan && std::ssize(layout.scanEnds) >= maxScans)
      throw DecodeError(concat("the JPEG has more than ", maxScans, " scans"), ErrorKind::TooLarge);
  }
  layout.usableBytes = walker.usableBytes();
  return layout;
}

JpegMetadata readJpegMetadata(ByteView data, std::size_t maxBytes) {
  constexpr std::string_view kIccLabel("ICC_PROFILE\0", 12);
  std::optional<int> orientation;
  std::map<int, ByteView> iccPieces;
  std::size_t iccPieceCount = 0;
  SegmentWalker walker(data);
  for (auto segment = walker.next(); segment && !segment->endsHeader(); segment = walker.next()) {
    const ByteView payload = segment->payload;
    if (segment->marker == jpeg::kFirstApplication + 1 && !orientation &&
        hasSignature(payload, "Exif")) {
      orientation = payload.size() <= maxBytes ? exifOrientation(payload) : 1;
    } else if (segment->marker == jpeg::kFirstApplication + 2 && payload.size() > 14 &&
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
  for (auto segment = walker.next(); segment && !segment->endsHeader(); segment = walker.next()) {
    if (segment->marker == jpeg::kProgressiveFrame ||
        segment->marker == jpeg::kProgressiveArithmeticFrame)
      return true;
  }
  return false;
}

}  // namespace triptych::detail
