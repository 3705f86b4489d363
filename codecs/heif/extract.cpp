#include "codecs/heif/extract.h"

#include <algorithm>

#include "src/support/text.h"

namespace triptych::detail {
namespace {

using namespace std::string_view_literals;

std::string bigEndianOf(std::uint64_t value, int width) {
  std::string bytes;
  while (width-- > 0) bytes += static_cast<char>(value >> 8 * width);
  return bytes;
}

std::string isoBoxOf(std::string_view type, std::string_view payload) {
  return concat(bigEndianOf(8 + payload.size(), 4), type, payload);
}

class ExtractWriter {
 public:
  ExtractWriter(const HeifFile& file, const HeifExtract& extract)
      : extract_(extract), mostBytes_(2 * file.data().size()) {
    numberOf(extract.item, 0);
  }

  Bytes finish() const {
    const std::string brands = isoBoxOf("ftyp", "heic\0\0\0\0mif1heic"sv);
    const std::size_t dataStart = brands.size() + meta(0).size() + 8;
    const std::string head =
        concat(brands, meta(dataStart), bigEndianOf(8 + data_.size(), 4), "mdat");
    Bytes file(head.size() + data_.size());
    std::ranges::copy(data_, std::ranges::copy(asBytes(head), file.begin()).out);
    return file;
  }

 private:
  struct Place {
    std::size_t number, start, length;
  };

  /// Adds the item, unless it is there.
  std::size_t numberOf(const HeifItem& item, int depth) {
    constexpr int kDeepest = 8;
    constexpr std::size_t kMostItems = 20'000;
    if (const auto known = numbers_.find(&item); known != numbers_.end()) {
      if (std::ranges::count(path_, &item) > 0) throwDamagedHeif("a picture is made from itself");
      return known->second;
    }
    if (item.type.empty()) throwDamagedHeif("a part of the picture is missing");
    if (depth > kDeepest || numbers_.size() == kMostItems || item.sources.size() > 0xffff)
      throw DecodeError("HEIC: the picture has too many parts", ErrorKind::TooLarge);
    const std::size_t number = numbers_.size() + 1;
    numbers_[&item] = number;
    const std::string id = bigEndianOf(number, 2);
    types_ += isoBoxOf("infe", concat("\2\0\0\0"sv, id, "\0\0"sv, item.type, '\0'));
    const Bytes data = item.readData(mostBytes_ - data_.size());
    places_.push_back({number, data_.size(), data.size()});
    data_.insert(data_.end(), data.begin(), data.end());
    addProperties(item, id, depth == 0);

    path_.push_back(&item);
    std::string sources;
    for (const HeifItem* source : item.sources)
      sources += bigEndianOf(numberOf(*source, depth + 1), 2);
    if (!sources.empty())
      references_ += isoBoxOf("dimg", concat(id, bigEndianOf(item.sources.size(), 2), sources));
    if (item.alpha != nullptr && (depth > 0 || extract_.keepsAlpha)) {
      const std::string alpha = bigEndianOf(numberOf(*item.alpha, depth + 1), 2);
      references_ += isoBoxOf("auxl", concat(alpha, "\0\1"sv, id));
    }
    path_.pop_back();
    return number;
  }

  void addProperties(const HeifItem& item, const std::string& id, bool isPrimary) {
    std::string list;
    const auto add = [&](const HeifItem::Property& property) {
      constexpr std::size_t kEssential = 0x8000;
      const auto [entry, isNew] =
          propertyNumbers_.emplace(property.payload.data(), propertyNumbers_.size() + 1);
      if (entry->second == kEssential) throwDamagedHeif("there are too many properties");
      if (isNew) properties_ += isoBoxOf(property.type, asText(property.payload));
      list += bigEndianOf(entry->second + (property.isEssential ? kEssential : 0), 2);
    };
    bool hasCodePoints = false;
    for (const HeifItem::Property& property : item.properties) {
      // libheif needs no profile, and some of its versions wrote a second size after the crop.
      const bool isLeftOut = property.isProfile() ||
                             (property.type == "ispe" && &property != item.find("ispe")) ||
                             (property.isCodePoints() && extract_.overridesCodePoints) ||
                             (isPrimary && (property.isTransform() || property.type == "auxC"));
      if (isLeftOut) continue;
      hasCodePoints |= property.isCodePoints();
      add(property);
    }
    if (!hasCodePoints && !extract_.codePoints.empty()) add({{"colr", extract_.codePoints}});
    append(associations_, id, bigEndianOf(list.size() / 2, 1), list);
  }

  std::string meta(std::size_t dataStart) const {
    constexpr std::string_view kPlain = "\0\0\0\0"sv;  // Version 0, and no flags.
    const std::string count = bigEndianOf(places_.size(), 2);
    std::string locations = concat(kPlain, "\x44\0"sv, count);
    for (const auto& [number, start, length] : places_) {
      append(locations, bigEndianOf(number, 2), "\0\0"sv, bigEndianOf(length > 0 ? 1 : 0, 2));
      if (length > 0) append(locations, bigEndianOf(dataStart + start, 4), bigEndianOf(length, 4));
    }
    const std::string associations = concat("\0\0\0\1\0\0"sv, count, associations_);
    return isoBoxOf(
        "meta",
        concat(kPlain, isoBoxOf("hdlr", concat(kPlain, kPlain, "pict", std::string(13, '\0'))),
               isoBoxOf("pitm", concat(kPlain, "\0\1"sv)),
               isoBoxOf("iinf", concat(kPlain, count, types_)),
               references_.empty() ? "" : isoBoxOf("iref", concat(kPlain, references_)),
               isoBoxOf("iprp", isoBoxOf("ipco", properties_) + isoBoxOf("ipma", associations)),
               isoBoxOf("iloc", locations)));
  }

  const HeifExtract& extract_;
  const std::size_t mostBytes_;
  std::map<const HeifItem*, std::size_t> numbers_;
  std::map<const std::uint8_t*, std::size_t> propertyNumbers_;
  std::vector<const HeifItem*> path_;
  std::vector<Place> places_;
  std::string types_, references_, properties_, associations_;
  Bytes data_;
};

}  // namespace

Bytes extractHeifItem(const HeifFile& file, const HeifExtract& extract) {
  return ExtractWriter(file, extract).finish();
}

}  // namespace triptych::detail
