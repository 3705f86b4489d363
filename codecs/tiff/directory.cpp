#include "codecs/tiff/directory.h"

#include <algorithm>
#include <array>

namespace triptych::detail {
namespace {

constexpr std::size_t kMostTiffDirectories = 64;

std::size_t widthOfTiffType(std::size_t type) {
  constexpr std::uint8_t kWidths[] = {0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8};
  return type < std::size(kWidths) ? kWidths[type] : 0;
}

void addWithChildren(std::optional<TiffDirectory> directory, TiffDirectories& list) {
  try {
    for (; directory && list.found.size() < kMostTiffDirectories; directory = directory->next()) {
      if (std::ranges::count(list.found, directory->offset(), &TiffDirectory::offset) > 0) return;
      (void)directory->next();  // Throws unless all of it is there.
      list.found.push_back(*directory);
      for (const std::uint64_t child : directory->numbers(tiff_tag::kChildren, 16)) {
        if (child != 0) addWithChildren(directory->at(child), list);
      }
    }
  } catch (const CutShort&) {
    list.isCut = true;
  }
}

}  // namespace

TiffDirectory TiffDirectory::first(ByteView tiff, const Pager* pager) {
  constexpr int kBigTiff = 43;
  if (pager != nullptr) (*pager)(tiff.first(std::min<std::size_t>(2, tiff.size())));
  const bool isLittle = hasSignature(tiff, "II");
  if (!isLittle && !hasSignature(tiff, "MM")) throw DecodeError("there is no TIFF header");
  TiffDirectory directory(tiff, isLittle ? ByteOrder::Little : ByteOrder::Big, 0, pager);
  if (directory.readerAt(2).u16() == kBigTiff) directory.wordBytes_ = 8;
  return directory.at(directory.readerAt(directory.wordBytes_).number(directory.wordBytes_));
}

TiffDirectory TiffDirectory::at(std::uint64_t offset) const {
  TiffDirectory other = *this;
  other.offset_ = offset;
  return other;
}

std::uint64_t TiffDirectory::readFieldCount(ByteReader& reader) const {
  return std::min<std::uint64_t>(reader.number(wordBytes_ == 8 ? 8 : 2), 0xffff);
}

std::optional<TiffDirectory> TiffDirectory::next() const {
  ByteReader reader = readerAt(offset_);
  reader.skip(readFieldCount(reader) * (4 + 2 * wordBytes_));
  const std::uint64_t offset = reader.remaining() < wordBytes_ ? 0 : reader.number(wordBytes_);
  return offset == 0 ? std::nullopt : std::optional(at(offset));
}

std::optional<TiffDirectory::Field> TiffDirectory::find(std::uint16_t tag) const {
  ByteReader reader = readerAt(offset_);
  for (std::uint64_t left = readFieldCount(reader); left > 0; --left) {
    if (reader.u16() != tag) {
      reader.skip(2 + 2 * wordBytes_);
      continue;
    }
    const std::size_t width = widthOfTiffType(reader.u16());
    const std::uint64_t count = std::min(reader.number(wordBytes_), std::uint64_t{1} << 48);
    if (width * count == 0) break;
    return Field{width, count,
                 width * count <= wordBytes_ ? reader.position() : reader.number(wordBytes_)};
  }
  return std::nullopt;
}

std::optional<std::uint64_t> TiffDirectory::number(std::uint16_t tag) const {
  const std::optional<Field> field = find(tag);
  return field ? std::optional(readerAt(field->start).number(field->width)) : std::nullopt;
}

std::vector<std::uint64_t> TiffDirectory::numbers(std::uint16_t tag, std::size_t most) const {
  const std::optional<Field> field = find(tag);
  if (!field) return {};
  std::vector<std::uint64_t> values;
  ByteReader reader = readerAt(field->start);
  while (values.size() < std::min<std::uint64_t>(field->count, most))
    values.push_back(reader.number(field->width));
  return values;
}

std::optional<TiffDirectory::Extent> TiffDirectory::extent(std::uint16_t tag) const {
  const std::optional<Field> field = find(tag);
  return field ? std::optional(Extent{field->start, field->width * field->count}) : std::nullopt;
}

ByteView TiffDirectory::bytes(std::uint16_t tag) const {
  const Extent place = extent(tag).value_or(Extent());
  return readerAt(place.start).take(place.length);
}

std::vector<std::uint16_t> TiffDirectory::tags() const {
  ByteReader reader = readerAt(offset_);
  std::vector<std::uint16_t> all(readFieldCount(reader));
  for (std::uint16_t& tag : all) {
    tag = reader.u16();
    reader.take(2 + 2 * wordBytes_);
  }
  return all;
}

std::vector<TiffDirectory::Extent> TiffDirectory::pixelExtents() const {
  using namespace tiff_tag;
  const bool isTiled = has(kTileOffsets);
  const auto starts = numbers(isTiled ? kTileOffsets : kStripOffsets, 1 << 20);
  const auto lengths = numbers(isTiled ? kTileByteCounts : kStripByteCounts, 1 << 20);
  std::vector<Extent> extents(std::min(starts.size(), lengths.size()));
  for (std::size_t at = 0; at < extents.size(); ++at) extents[at] = {starts[at], lengths[at]};
  return extents;
}

bool hasTiffSignature(ByteView data) {
  using namespace std::string_view_literals;
  return std::ranges::any_of(std::array{"II*\0"sv, "MM\0*"sv, "II+\0"sv, "MM\0+"sv},
                             [&](std::string_view start) { return hasSignature(data, start); });
}

TiffDirectories listTiffDirectories(ByteView tiff, const Pager* pager) {
  TiffDirectories list;
  try {
    addWithChildren(TiffDirectory::first(tiff, pager), list);
  } catch (const CutShort&) {
    list.isCut = true;
  }
  return list;
}

bool hasCutPixels(ByteView tiff, const TiffDirectory& directory) {
  try {
    for (const auto [start, length] : directory.pixelExtents())
      ByteReader(tiff).seek(start).skip(length);
    return false;
  } catch (const CutShort&) {
    return true;
  }
}

std::optional<int> orientationIn(const TiffDirectory& directory) {
  const std::uint64_t value = directory.number(tiff_tag::kOrientation).value_or(0);
  return value >= 1 && value <= 8 ? std::optional(static_cast<int>(value)) : std::nullopt;
}

}  // namespace triptych::detail
