#include "codecs/media/signatures.h"

#include <algorithm>

#include "codecs/formats/iso_boxes.h"
#include "src/support/text.h"

namespace triptych::detail {
namespace {

using enum MediaFormat::Trait;

constexpr MediaFormat kMp4{"mp4", "mov"}, kMov{"mov", "mov"}, kM4a{"m4a", "mov", kSound},
    kHeifSequence{"heics", "mov"}, kMatroska{"mkv", "matroska"}, kWebm{"webm", "matroska"},
    kAvi{"avi", "avi", kLacksDisplayTimes | kReadsIndexEarly},
    kAsf{"asf", "asf", kLacksDisplayTimes}, kOgg{"ogg", "ogg"},
    kTransportStream{"ts", "mpegts", kLacksHeader}, kMp3{"mp3", "mp3", kSound | kLacksHeader},
    kAac{"aac", "aac", kSound | kLacksHeader}, kFlac{"flac", "flac", kSound},
    kWav{"wav", "wav", kSound}, kAiff{"aiff", "aiff", kSound}, kApe{"ape", "ape", kSound},
    kWavPack{"wv", "wv", kSound};

const MediaFormat* formatOfBrands(ByteView start) {
  const std::vector<std::string_view> brands = brandsOf(start);
  if (brands.empty()) return nullptr;
  if (std::ranges::any_of(brands, isHeifBrand)) return &kHeifSequence;
  if (brands.front() == "qt  ") return &kMov;
  return brands.front() == "M4A " || brands.front() == "M4B " ? &kM4a : &kMp4;
}

// A recording may begin within a packet. Camcorders put four more bytes before each.
bool isTransportStream(ByteView start) {
  constexpr std::size_t kPacketsSeen = 5;
  for (const std::size_t step : {188, 192, 204}) {
    for (std::size_t first = 0; first < step && first + step * kPacketsSeen <= start.size();
         ++first) {
      std::size_t seen = 0;
      // Its fourth byte says that it holds something, and is not scrambled.
      const auto isPacket = [&](std::size_t at) {
        return at + 3 < start.size() && start[at] == 0x47 && start[at + 3] >= 0x10 &&
               start[at + 3] < 0x40;
      };
      while (seen < kPacketsSeen && isPacket(first + seen * step)) ++seen;
      if (seen == kPacketsSeen) return true;
    }
  }
  return false;
}

const MediaFormat* formatOfSoundFrame(ByteView start) {
  if (start.size() < 4 || start[0] != 0xff) return nullptr;
  if ((start[1] & 0xf6) == 0xf0) return &kAac;
  // Layer I is left out, since its second byte may be that of UTF-16's byte order mark.
  const int layer = start[1] >> 1 & 3;
  return start[1] >= 0xe0 && (layer == 1 || layer == 2) && start[2] < 0xf0 ? &kMp3 : nullptr;
}

}  // namespace

const MediaFormat* mediaFormatOf(ByteView start) {
  const auto isForm = [&](std::string_view outer, std::string_view inner) {
    return hasSignature(start, outer) && hasSignature(start, inner, 8);
  };
  if (hasSignature(start, "ftyp", 4)) return formatOfBrands(start);
  // Older QuickTime files have no brands. The first byte tells them from text.
  for (const std::string_view box : {"moov", "mdat", "wide", "free", "skip", "pnot"}) {
    if (hasSignature(start, box, 4) && (start[0] == 0 || box == "mdat")) return &kMov;
  }
  if (hasSignature(start, "\x1a\x45\xdf\xa3"))
    return contains(asText(start).substr(0, 64), "webm") ? &kWebm : &kMatroska;
  if (isForm("RIFF", "AVI ")) return &kAvi;
  if (isForm("RIFF", "WAVE") || isForm("RF64", "WAVE")) return &kWav;
  if (isForm("FORM", "AIF")) return &kAiff;
  if (hasSignature(start, "\x30\x26\xb2\x75\x8e\x66\xcf\x11")) return &kAsf;
  if (hasSignature(start, "OggS")) return &kOgg;
  if (hasSignature(start, "fLaC")) return &kFlac;
  if (hasSignature(start, "MAC ") && start.size() > 5 && isControl(static_cast<char>(start[5])))
    return &kApe;
  if (hasSignature(start, "wvpk")) return &kWavPack;
  if (id3TagBytes(start) > 0) return &kMp3;
  if (const MediaFormat* sound = formatOfSoundFrame(start)) return sound;
  return isTransportStream(start) ? &kTransportStream : nullptr;
}

// Such a file may leave out the brand that promises a still picture, or only the picture.
bool isHeifWithoutStill(ByteView start) {
  const std::vector<std::string_view> brands = brandsOf(start);
  for (const std::string_view promise : {"mif1", "heic", "heix"}) {
    if (std::ranges::count(brands, promise) == 0) continue;
    try {
      const std::optional<ByteView> meta = findBox(start, "meta");
      const bool hasStill = meta && meta->size() >= 4 && findBox(meta->subspan(4), "pitm");
      return !hasStill && findBox(start, "moov");
    } catch (const CutShort&) {
      return false;
    }
  }
  return true;
}

std::uint64_t id3TagBytes(ByteView start) {
  constexpr std::size_t kHeaderBytes = 10;
  constexpr std::uint8_t kHasFooter = 0x10;
  if (start.size() < kHeaderBytes || !hasSignature(start, "ID3") || start[3] > 4) return 0;
  std::uint64_t size = 0;
  for (const std::uint8_t byte : start.subspan(6, 4)) size = size << 7 | (byte & 0x7f);
  return size + kHeaderBytes * ((start[5] & kHasFooter) != 0 ? 2 : 1);
}

}  // namespace triptych::detail
