#include "codecs/formats/exif.h"

#include "codecs/byte_reader.h"

namespace triptych::detail {
namespace {

constexpr std::uint16_t kOrientationTag = 0x0112;
constexpr std::uint16_t kLongType = 4;

int findOrientation(ByteView tiff) {
  const bool little = hasSignature(tiff, "II");
  if (!little && !hasSignature(tiff, "MM")) return 1;
  ByteReader reader(tiff, little ? ByteOrder::Little : ByteOrder::Big);
  reader.seek(reader.skip(4).u32());
  for (int remaining = reader.u16(); remaining > 0; --remaining) {
    if (reader.u16() != kOrientationTag) {
      reader.skip(10);
      continue;
    }
    const std::size_t width = reader.u16() == kLongType ? 4 : 2;
    const std::uint64_t value = reader.skip(4).number(width);
    return value >= 1 && value <= 8 ? static_cast<int>(value) : 1;
  }
  return 1;
}

}  // namespace

int exifOrientation(ByteView block) {
  if (hasSignature(block, "Exif") && block.size() >= 6) block = block.subspan(6);
  try {
    return findOrientation(block);
  } catch (const DecodeError&) {
    return 1;
  }
}

}  // namespace triptych::detail
