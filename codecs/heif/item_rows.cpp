#include "codecs/heif/item_rows.h"

#include <algorithm>

#include "codecs/decode_limits.h"
#include "codecs/heif/extract.h"

namespace triptych::detail {
namespace {

const HeifItem& firstCodedPartOf(const HeifItem& item) {
  const HeifItem* part = &item;
  for (int depth = 0; depth < 8 && !part->sources.empty(); ++depth) part = part->sources.front();
  return *part;
}

int bitsOfItem(const HeifItem& item) {
  const auto byteOf = [&](std::string_view type, std::size_t at) -> std::optional<int> {
    const HeifItem::Property* property = firstCodedPartOf(item).find(type);
    if (property == nullptr || property->payload.size() <= at) return std::nullopt;
    return property->payload[at];
  };
  if (const std::optional<int> hevc = byteOf("hvcC", 17)) return 8 + (*hevc & 7);
  if (const std::optional<int> av1 = byteOf("av1C", 2))
    return (*av1 & 0x40) == 0 ? 8 : (*av1 & 0x20) == 0 ? 10 : 12;
  return std::clamp(byteOf("pixi", 5).value_or(8), 8, 16);
}

}  // namespace

HeifItemRows::HeifItemRows(const HeifFile& file, const HeifItem& item, Part part)
    : file_(file),
      item_(item),
      part_(part),
      size_(item.size()),
      tile_(size_),
      bits_(bitsOfItem(item)),
      tiles_{&item} {
  if (item.type == "grid" && !item.isCut) splitIntoTiles();
}

void HeifItemRows::splitIntoTiles() {
  const Bytes layout = item_.readData(file_.data().size());
  if (layout.size() < 8) throwDamagedHeif("the grid is damaged");
  const std::size_t rows = layout[2] + 1, columns = layout[3] + 1;
  if (item_.sources.size() != rows * columns) throwDamagedHeif("the grid lacks tiles");
  const bool isPlain = std::ranges::all_of(item_.sources, [](const HeifItem* tile) {
    return tile->find("ispe") &&
           std::ranges::none_of(tile->properties, &HeifItem::Property::isTransform);
  });
  if (!isPlain) return;
  tiles_ = item_.sources;
  tile_ = tiles_.front()->size();
  columns_ = columns;
  if (std::cmp_less(columns * tile_.width, size_.width) ||
      std::cmp_less(rows * tile_.height, size_.height)) {
    throwDamagedHeif("the tiles do not cover the picture");
  }
}

bool HeifItemRows::hasInnerAlpha() const {
  return std::ranges::any_of(item_.sources, [](const HeifItem* source) { return source->alpha; });
}

std::size_t HeifItemRows::pixelBytes() const {
  return std::size_t{part_ == Part::Color ? 4U : 1U} * (bits_ > 8 ? 2 : 1);
}

std::uint64_t HeifItemRows::memoryNeeded() const {
  // The decoder's planes and libheif's copy, then planar and interleaved RGB. Rows are padded.
  const Size padded{std::max(tile_.width, 64), std::max(tile_.height, 64)};
  const std::uint64_t decoding = (bits_ > 8 ? 7 : 4) * bitmapBytes(padded);
  const std::uint64_t others = (size_.width - 1) / tile_.width;
  return decoding + others * pixelCount(padded) * pixelBytes() * (part_ == Part::Alpha ? 3 : 1) +
         size_.width * pixelBytes() + 3 * file_.data().size() / tiles_.size();
}

ByteView HeifItemRows::row(int y, const RowSink& sink) {
  if (const int wanted = y / tile_.height; wanted != bandNumber_) {
    band_.clear();
    for (int column = 0; column <= (size_.width - 1) / tile_.width; ++column) {
      sink.throwIfCancelled();
      band_.push_back(decode(*tiles_[wanted * columns_ + column]));
    }
    bandNumber_ = wanted;
  }
  const auto rowOf = [&](const HeifPixels& tile) {
    return tile.firstRow + y % tile_.height * tile.stride;
  };
  const std::size_t rowBytes = size_.width * pixelBytes(), tileBytes = tile_.width * pixelBytes();
  if (band_.size() == 1) return {rowOf(band_.front()), rowBytes};
  row_.resize(rowBytes);
  for (std::size_t at = 0; at < rowBytes; at += tileBytes)
    std::copy_n(rowOf(band_[at / tileBytes]), std::min(tileBytes, rowBytes - at), &row_[at]);
  return row_;
}

HeifPixels HeifItemRows::decode(const HeifItem& tile) const {
  // The identity matrix at full range, which leaves samples as they are.
  constexpr std::string_view kAsCoded("nclx\0\2\0\2\0\0\x80", 11);
  const bool isAlpha = part_ == Part::Alpha;
  const auto codes = std::ranges::find_if(item_.properties, &HeifItem::Property::isCodePoints);
  const ByteView inherited = codes == item_.properties.end() ? ByteView() : codes->payload;
  const Bytes file = extractHeifItem(file_, {.item = tile,
                                             .keepsAlpha = &tile != &item_,
                                             .codePoints = isAlpha ? asBytes(kAsCoded) : inherited,
                                             .overridesCodePoints = isAlpha});
  HeifPixels pixels = decodeWithLibheif(file, firstCodedPartOf(tile).type,
                                        isAlpha     ? HeifLayout::Luma
                                        : bits_ > 8 ? HeifLayout::Rgba16
                                                    : HeifLayout::Rgba8);
  // Subsampled colour can be coded only in even sizes.
  const auto matches = [](int coded, int stated) { return coded == stated || coded - 1 == stated; };
  if (!matches(pixels.size.width, tile_.width) || !matches(pixels.size.height, tile_.height) ||
      pixels.bits != bits_) {
    throwDamagedHeif("the picture is not as it was declared");
  }
  return pixels;
}

}  // namespace triptych::detail
