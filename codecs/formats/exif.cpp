#include "codecs/formats/exif.h"

#include "codecs/byte_reader.h"

namespace triptych::detail {
namespace {

constexpr std::uint16_t kOrientationTag = 0x0112;
constexpr std::uint16_t kThumbnailOffsetTag = 0x0201;
constexpr std::uint16_t kThumbnailLengthTag = 0x0202;
constexpr std::uint16_t kLongType = 4;
constexpr std::uint64_t kBytesOfField = 12;

ByteView withoutPrefix(ByteView block) {
  return hasSignature(block, "Exif") && block.size() >= 6 ? block.subspan(6) : block;
}

ByteReader atFirstDirectory(ByteView tiff) {
  const bool little = hasSignature(tiff, "II");
  if (!little && !hasSignature(tiff, "MM")) throw DecodeError("there is no TIFF header");
  ByteReader reader(tiff, little ? ByteOrder::Little : ByteOrder::Big);
  return reader.seek(reader.skip(4).u32());
}

/// 0 if the directory lacks it.
std::uint64_t numberIn(ByteReader directory, std::uint16_t tag) {
  for (int remaining = directory.u16(); remaining > 0; --remaining) {
    if (directory.u16() != tag) {
      directory.skip(kBytesOfField - 2);
      continue;
    }
    const std::size_t width = directory.u16() == kLongType ? 4 : 2;
    return directory.skip(4).number(width);
  }
  return 0;
}

}  // namespace

int exifOrientation(ByteView block) {
  try {
    const std::uint64_t value = numberIn(atFirstDirectory(withoutPrefix(block)), kOrientationTag);
    return value >= 1 && value <= 8 ? static_cast<int>(value) : 1;
  } catch (const DecodeError&) {
    return 1;
  }
}

ByteView exifThumbnail(ByteView block) {
  try {
    ByteReader reader = atFirstDirectory(withoutPrefix(block));
    const std::uint32_t second = reader.skip(reader.u16() * kBytesOfField).u32();
    if (second == 0) return {};
    reader.seek(second);
    const std::uint64_t length = numberIn(reader, kThumbnailLengthTag);
    return reader.seek(numberIn(reader, kThumbnailOffsetTag)).take(length);
  } catch (const DecodeError&) {
    return {};
  }
}

}  // namespace triptych::detail
