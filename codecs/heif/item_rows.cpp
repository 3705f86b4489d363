#include "codecs/heif/item_rows.h"

#include <algorithm>
#include <bit>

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
  // libheif leaves grey in video's range, where it looks washed out.
  const HeifItem::Property* hevc = tiles_.front()->find("hvcC");
  const bool isGrey = hevc != nullptr && hevc->payload.size() > 16 && hevc->payload[16] % 4 == 0;
  decodesLuma_ = part == Part::Alpha || (isGrey && !hasInnerAlpha());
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

std::size_t HeifItemRows::tilePixelBytes() const {
  return std::size_t{decodesLuma_ ? 1U : 4U} * (bits_ > 8 ? 2 : 1);
}

std::uint64_t HeifItemRows::memoryNeeded() const {
  // The decoder's planes and libheif's copy, then planar and interleaved RGB. Rows are padded.
  const Size padded{std::max(tile_.width, 64), std::max(tile_.height, 64)};
  const std::uint64_t decoding = (bits_ > 8 ? 7 : 4) * bitmapBytes(padded);
  const std::uint64_t others = (size_.width - 1) / tile_.width;
  return decoding +
         others * pixelCount(padded) * tilePixelBytes() * (part_ == Part::Alpha ? 3 : 1) +
         bitmapBytes({size_.width, 4}) + 3 * file_.data().size() / tiles_.size();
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
  const std::size_t rowBytes = size_.width * tilePixelBytes(),
                    tileBytes = tile_.width * tilePixelBytes();
  row_.resize(band_.size() > 1 ? rowBytes : 0);
  for (std::size_t at = 0; at < row_.size(); at += tileBytes)
    std::copy_n(rowOf(band_[at / tileBytes]), std::min(tileBytes, rowBytes - at), &row_[at]);
  const ByteView whole(row_.empty() ? rowOf(band_.front()) : row_.data(), rowBytes);
  return decodesLuma_ && part_ == Part::Color ? rgbaOfGrey(whole) : whole;
}

ByteView HeifItemRows::rgbaOfGrey(ByteView luma) {
  static_assert(std::endian::native == std::endian::little, "a sample's low byte comes first");
  const std::size_t width = tilePixelBytes();
  const bool isFull = band_.front().isFullRange;
  const int most = (1 << bits_) - 1, black = isFull ? 0 : 16 << (bits_ - 8),
            span = isFull ? most : 219 << (bits_ - 8);
  rgba_.resize(4 * luma.size());
  for (std::size_t at = 0; at < luma.size(); at += width) {
    const int coded = width == 1 ? luma[at] : luma[at] | luma[at + 1] << 8;
    const int grey = isFull ? coded : (std::clamp(coded - black, 0, span) * most + span / 2) / span;
    for (std::size_t channel = 0; channel < 4; ++channel) {
      const int value = channel == 3 ? most : grey;
      rgba_[4 * at + channel * width + width - 1] = static_cast<std::uint8_t>(value >> 8);
      rgba_[4 * at + channel * width] = static_cast<std::uint8_t>(value);
    }
  }
  return rgba_;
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
                                        decodesLuma_ ? HeifLayout::Luma
                                        : bits_ > 8  ? HeifLayout::Rgba16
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
