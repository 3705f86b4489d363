#include "codecs/heif/file.h"

#include <algorithm>

#include "src/support/text.h"

namespace triptych::detail {
namespace {

// A grid has at most 65,536 tiles, and so has its alpha.
constexpr std::size_t kMostHeifItems = 150'000;

struct FullBox {
  explicit FullBox(ByteView payload)
      : reader(payload), version(reader.u8()), flags(reader.number(3)) {}

  /// Numbers of items take four bytes from some version on.
  std::uint64_t id(int wideFrom) { return reader.number(version >= wideFrom ? 4 : 2); }

  ByteReader reader;
  int version;
  std::uint64_t flags;
};

ByteView requiredBox(ByteView parent, std::string_view type) {
  const std::optional<ByteView> box = findBox(parent, type);
  if (!box) throwDamagedHeif(concat("there is no ", type, " box"));
  return *box;
}

bool isAlphaItem(const HeifItem& item) {
  const HeifItem::Property* kind = item.find("auxC");
  if (kind == nullptr || kind->payload.size() < 4) return false;
  std::string_view rest = asText(kind->payload.subspan(4));
  const std::string_view name = takeUntil(rest, '\0');
  return name == "urn:mpeg:hevc:2015:auxid:1" || name == "urn:mpeg:avc:2015:auxid:1" ||
         name == "urn:mpeg:mpegB:cicp:systems:auxiliary:alpha";
}

}  // namespace

void throwDamagedHeif(std::string_view why) { throw DecodeError(concat("HEIC: ", why)); }

void throwUnsupportedHeif(std::string_view why) {
  throw DecodeError(concat("HEIC: ", why), ErrorKind::Unsupported);
}

const HeifItem::Property* HeifItem::find(std::string_view property) const {
  const auto found = std::ranges::find(properties, property, &Property::type);
  return found == properties.end() ? nullptr : &*found;
}

Size HeifItem::size() const {
  const Property* extent = find("ispe");
  if (extent == nullptr || extent->payload.size() < 12) throwDamagedHeif("a picture has no size");
  ByteReader reader(extent->payload);
  const Size stated{reader.skip(4).i32(), reader.i32()};
  if (stated.width < 1 || stated.height < 1) throwDamagedHeif("a picture has no size");
  return stated;
}

Bytes HeifItem::readData(std::size_t limit) const {
  if (isOutOfReach) throwUnsupportedHeif("the picture is encrypted, or is in another file");
  if (isCut) throwTruncated();
  Bytes joined;
  for (const ByteView piece : data) {
    if (piece.size() > limit - joined.size()) throwDamagedHeif("an item is too long");
    joined.insert(joined.end(), piece.begin(), piece.end());
  }
  return joined;
}

HeifFile::HeifFile(ByteView data) : data_(data) {
  const std::optional<ByteView> meta = findBox(data, "meta");
  if (!meta) {
    if (findBox(data, "mini")) throwUnsupportedHeif("it has the short form of header");
    throwTruncated();
  }
  try {
    ByteReader reader(*meta);
    readMeta(reader.skip(4).take(reader.remaining()));
  } catch (const CutShort&) {
    throwDamagedHeif("its header is damaged");
  }
}

void HeifFile::readMeta(ByteView boxes) {
  primary_ = &item(FullBox(requiredBox(boxes, "pitm")).id(1));
  readTypes(requiredBox(boxes, "iinf"));
  readLocations(requiredBox(boxes, "iloc"), findBox(boxes, "idat").value_or(ByteView()));
  readProperties(requiredBox(boxes, "iprp"));
  if (const std::optional<ByteView> references = findBox(boxes, "iref"))
    readReferences(*references);
}

void HeifFile::readTypes(ByteView list) {
  FullBox entries(list);
  entries.id(1);
  while (const std::optional<IsoBox> box = nextBox(entries.reader)) {
    FullBox entry(box->payload);
    if (box->type != "infe" || entry.version < 2) continue;
    HeifItem& described = item(entry.id(3));
    described.isOutOfReach = entry.reader.u16() != 0;
    described.type = asText(entry.reader.take(4));
  }
}

void HeifFile::readLocations(ByteView list, ByteView inlineData) {
  FullBox box(list);
  ByteReader& reader = box.reader;
  const std::size_t widths = reader.u16();
  const std::size_t offsetBytes = widths >> 12, lengthBytes = widths >> 8 & 15,
                    baseBytes = widths >> 4 & 15, indexBytes = box.version > 0 ? widths & 15 : 0;
  for (std::uint64_t count = box.id(2); count > 0; --count) {
    HeifItem& located = item(box.id(2));
    const int method = box.version > 0 ? reader.u16() & 15 : 0;
    located.isOutOfReach |= reader.u16() != 0 || method > 1;
    const ByteView within = method == 1 ? inlineData : data_;
    const std::uint64_t base = reader.number(baseBytes);
    const int extents = reader.u16();
    if (extents > 1 && lengthBytes == 0) throwDamagedHeif("an item's pieces have no lengths");
    for (int extent = 0; extent < extents; ++extent) {
      const std::uint64_t start = base + reader.skip(indexBytes).number(offsetBytes);
      const std::uint64_t length = reader.number(lengthBytes);
      const bool fits = start <= within.size() && length <= within.size() - start;
      located.isCut |= !fits;
      if (fits)
        located.data.push_back(within.subspan(start, length ? length : within.size() - start));
    }
  }
}

void HeifFile::readProperties(ByteView boxes) {
  constexpr std::size_t kMostOfAnItem = 255;
  std::vector<IsoBox> all;
  ByteReader container(requiredBox(boxes, "ipco"));
  while (const std::optional<IsoBox> property = nextBox(container)) all.push_back(*property);

  ByteReader siblings(boxes);
  while (const std::optional<IsoBox> sibling = nextBox(siblings)) {
    if (sibling->type != "ipma") continue;
    FullBox box(sibling->payload);
    const std::size_t width = 1 + (box.flags & 1), essential = std::size_t{1} << (8 * width - 1);
    for (std::uint32_t count = box.reader.u32(); count > 0; --count) {
      std::vector<HeifItem::Property>& properties = item(box.id(1)).properties;
      for (int left = box.reader.u8(); left > 0; --left) {
        const std::uint64_t entry = box.reader.number(width), number = entry % essential;
        if (number > all.size() || properties.size() == kMostOfAnItem)
          throwDamagedHeif("an item's properties are damaged");
        if (number > 0) properties.push_back({all[number - 1], entry >= essential});
      }
    }
  }
}

void HeifFile::readReferences(ByteView list) {
  FullBox references(list);
  const std::size_t width = references.version > 0 ? 4 : 2;
  while (const std::optional<IsoBox> box = nextBox(references.reader)) {
    ByteReader reader(box->payload);
    HeifItem& from = item(reader.number(width));
    for (int count = reader.u16(); count > 0; --count) {
      HeifItem& to = item(reader.number(width));
      if (box->type == "dimg") from.sources.push_back(&to);
      if (box->type == "thmb") to.thumbnails.push_back(&from);
      if (box->type == "auxl" && isAlphaItem(from)) to.alpha = &from;
      if (box->type == "prem") from.isPremultiplied = true;
    }
  }
}

HeifItem& HeifFile::item(std::uint64_t id) {
  if (items_.size() > kMostHeifItems)
    throw DecodeError("HEIC: there are too many items", ErrorKind::TooLarge);
  return items_[id];
}

}  // namespace triptych::detail
