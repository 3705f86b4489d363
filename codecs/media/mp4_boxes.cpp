#include "codecs/media/mp4_boxes.h"

#include <array>

#include "codecs/formats/iso_boxes.h"

namespace triptych::detail {

std::uint64_t Mp4Boxes::number(std::uint64_t offset, std::size_t width) const {
  std::array<std::uint8_t, 8> bytes{};
  return ByteReader(file_.read(offset, std::span(bytes).first(width))).number(width);
}

std::optional<Mp4Box> Mp4Boxes::at(std::uint64_t offset, std::uint64_t end) {
  constexpr int kMostBoxes = 20'000;
  if (++boxesSeen_ > kMostBoxes) throw DecodeError("the MP4 file has too many boxes");
  std::array<std::uint8_t, 16> bytes{};
  const std::uint64_t room = end - offset;
  ByteReader header(file_.read(offset, std::span(bytes).first(std::min<std::uint64_t>(room, 16))));
  if (header.remaining() < 8) return std::nullopt;
  const auto [type, size] = readBoxHeader(header, room - header.remaining());
  const std::uint64_t payload = offset + header.position();
  return Mp4Box{std::string(type), offset, payload, payload + std::min(size, end - payload)};
}

std::vector<Mp4Box> Mp4Boxes::childrenOf(const Mp4Box& parent) {
  std::vector<Mp4Box> children;
  for (auto box = at(parent.payload, parent.end); box; box = at(box->end, parent.end))
    children.push_back(*box);
  return children;
}

std::optional<Mp4Box> Mp4Boxes::find(const std::optional<Mp4Box>& parent, std::string_view type) {
  if (!parent) return std::nullopt;
  std::optional<Mp4Box> box = at(parent->payload, parent->end);
  while (box && box->type != type) box = at(box->end, parent->end);
  return box;
}

Mp4Boxes::Timing Mp4Boxes::timingOf(const Mp4Box& header) const {
  const std::size_t width = timeWidthIn(header);
  const std::uint64_t rateAt = header.payload + 4 + 2 * width, length = number(rateAt + 4, width);
  const bool isKnown = length != UINT64_MAX >> (64 - 8 * width);
  return {static_cast<double>(std::max<std::uint64_t>(1, number(rateAt))), isKnown ? length : 0};
}

}  // namespace triptych::detail
