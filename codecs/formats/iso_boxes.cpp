#include "codecs/formats/iso_boxes.h"

#include <algorithm>
#include <limits>

namespace triptych::detail {
namespace {

int loopCountOfTrack(std::optional<ByteView> track) {
  const std::optional<ByteView> editList = findBox(findBox(track, "edts"), "elst");
  const std::optional<ByteView> trackHeader = findBox(track, "tkhd");
  if (!editList || !trackHeader) return 0;

  ByteReader edits(*editList);
  const std::size_t editWidth = edits.u8() == 1 ? 8 : 4;
  const bool repeats = (edits.number(3) & 1) != 0;
  if (!repeats) return 1;
  const std::uint64_t loopDuration = edits.skip(4).number(editWidth);

  ByteReader header(*trackHeader);
  const std::size_t width = header.u8() == 1 ? 8 : 4;
  const std::uint64_t duration = header.skip(3 + 2 * width + 8).number(width);
  const bool indefinite = duration == ~std::uint64_t{0} >> (64 - 8 * width);
  if (indefinite || duration == 0 || loopDuration == 0) return 0;
  const std::uint64_t loops = (duration - 1) / loopDuration + 1;
  return loops > std::numeric_limits<int>::max() ? 0 : static_cast<int>(loops);
}

}  // namespace

BoxHeader readBoxHeader(ByteReader& reader, std::uint64_t beyond) {
  const std::size_t start = reader.position();
  std::uint64_t size = reader.u32();
  const std::string_view type = asText(reader.take(4));
  if (size == 1) size = reader.number(8);
  return {type, size == 0 ? reader.remaining() + beyond : size - (reader.position() - start)};
}

std::optional<IsoBox> nextBox(ByteReader& reader) {
  if (reader.remaining() < 8) return std::nullopt;
  const auto [type, payloadBytes] = readBoxHeader(reader);
  return IsoBox{type, reader.take(payloadBytes)};
}

std::optional<ByteView> findBox(std::optional<ByteView> parent, std::string_view type) {
  ByteReader reader(parent.value_or(ByteView()));
  while (const std::optional<IsoBox> box = nextBox(reader)) {
    if (box->type == type) return box->payload;
  }
  return std::nullopt;
}

std::vector<std::string_view> brandsOf(ByteView start) {
  const std::string_view box = asText(start).substr(0, std::min(ByteReader(start).u32(), 256U));
  std::vector<std::string_view> brands;
  for (std::size_t at = 8; at + 4 <= box.size(); at += 4) brands.push_back(box.substr(at, 4));
  return brands;
}

int avifLoopCount(ByteView file) {
  try {
    return loopCountOfTrack(findBox(findBox(file, "moov"), "trak"));
  } catch (const DecodeError&) {
    return 0;
  }
}

std::optional<double> findPeakNits(ByteView file) {
  try {
    const std::optional<ByteView> meta = findBox(file, "meta");
    if (!meta || meta->size() < 4) return std::nullopt;
    const std::optional<ByteView> properties = findBox(findBox(meta->subspan(4), "iprp"), "ipco");
    const std::optional<ByteView> content = findBox(properties, "clli");
    if (content && ByteReader(*content).u16() > 0) return ByteReader(*content).u16();
    const std::optional<ByteView> display = findBox(properties, "mdcv");
    if (display) return ByteReader(*display).skip(16).u32() / 10'000.0;
  } catch (const DecodeError&) {
    return std::nullopt;
  }
  return std::nullopt;
}

std::uint64_t endOfMediaDataAfterHeader(ByteView start) {
  try {
    bool hasHeader = false;
    for (ByteReader reader(start);;) {
      const auto [type, payloadBytes] = readBoxHeader(reader);
      if (type == "mdat") return hasHeader ? reader.position() + payloadBytes : 0;
      hasHeader |= type == "meta" || type == "moov";
      reader.skip(payloadBytes);
    }
  } catch (const DecodeError&) {
    return 0;
  }
}

bool endsWithinMediaData(ByteView file) {
  try {
    findBox(file, "mdat");
    return false;
  } catch (const DecodeError&) {
    return true;
  }
}

}  // namespace triptych::detail
