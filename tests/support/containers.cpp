#include "tests/support/containers.h"

#include "src/support/text.h"

namespace triptych::test {
namespace {

using detail::append;
using detail::concat;
using namespace std::string_view_literals;

constexpr std::string_view kSensorData = "what the sensor measured";

std::string makeCr3(const std::string& small, const std::string& large, int orientation) {
  const std::string brands = isoBox("ftyp", "crx \0\0\0\1crx isom"sv);
  const auto headFor = [&](std::size_t largeAt) {
    const std::string canon =
        concat("\x85\xc0\xb6\x87\x82\x0f\x11\xe0\x81\x11\xf4\xce\x46\x2b\x6a\x48",
               isoBox("CMT1", exifBlock(orientation, true)));
    const std::string table =
        isoBox("stsz", bigEndian(0) + bigEndian(large.size()) + bigEndian(1)) +
        isoBox("co64", bigEndian(1, 8) + bigEndian(largeAt, 8));
    const std::string track = isoBox("trak", isoBox("mdia", isoBox("minf", isoBox("stbl", table))));
    const std::string preview =
        concat("\xea\xf4\x2b\x5e\x1c\x98\x4b\x88\xb9\xfb\xb7\xdc\x40\x6e\x4d\x16", bigEndian(1, 8),
               isoBox("PRVW", std::string(16, '\0') + small));
    return concat(brands, isoBox("moov", isoBox("uuid", canon) + track), isoBox("uuid", preview));
  };
  return headFor(headFor(0).size() + 8) + isoBox("mdat", concat(large, kSensorData));
}

std::string makeRaf(std::string jpeg, int orientation) {
  const std::string exif = concat("Exif\0\0"sv, exifBlock(orientation));
  jpeg.insert(2, concat("\xff\xe1", bigEndian(exif.size() + 2, 2), exif));
  std::string head = "FUJIFILMCCD-RAW 0201";
  head.resize(84);
  append(head, bigEndian(108), bigEndian(jpeg.size()), bigEndian(0, 8),
         bigEndian(108 + jpeg.size()), bigEndian(kSensorData.size()));
  return concat(head, jpeg, kSensorData);
}

std::string makeOrf(const std::string& small, const std::string& large, std::uint32_t orientation) {
  TiffBuilder note("OLYM", "II\3\0"sv);
  // Its first directory must follow its header, so room is left for that.
  note.addData(std::string(30, '\0'));
  const std::uint32_t start = note.addData(large), thumbnail = note.addData(small);
  const std::uint32_t settings =
      note.addDirectory({{0x101, start}, {0x102, static_cast<std::uint32_t>(large.size())}});
  const std::string first =
      concat(littleEndian(2, 2), littleEndian(0x100, 2), littleEndian(7, 2),
             littleEndian(small.size()), littleEndian(thumbnail), littleEndian(0x2020, 2),
             littleEndian(13, 2), littleEndian(1), littleEndian(settings));
  TiffBuilder file("IIRO");
  const std::uint32_t exif = file.addDirectory(
      {{37500, note.finish(0).replace(0, 8, "OLYMPUS\0"sv).replace(12, first.size(), first)}});
  return file.finish(file.addPicture(
      kSensorData, TiffBuilder::layout({4, 3}, 1, 1, 16,
                                       {{271, "OLYMPUS"}, {274, orientation}, {34665, exif}})));
}

}  // namespace

std::string isoBox(std::string_view type, std::string_view payload) {
  return concat(bigEndian(8 + payload.size()), type, payload);
}

HeifItemSpec HeifItemSpec::with(const std::string& property) const {
  HeifItemSpec copy = *this;
  copy.properties.push_back(property);
  return copy;
}

std::string heifExtent(Size size) {
  return isoBox("ispe", bigEndian(0) + bigEndian(size.width) + bigEndian(size.height));
}

HeifItemSpec heifGrid(Size tiles, Size size) {
  return {"grid",
          concat(bigEndian(tiles.height - 1, 3), bigEndian(tiles.width - 1, 1),
                 bigEndian(size.width, 2), bigEndian(size.height, 2)),
          {heifExtent(size)}};
}

std::string makeHeif(const std::vector<HeifItemSpec>& items,
                     const std::vector<HeifReference>& references) {
  std::string types, links, properties, associations, data;
  std::map<std::string, std::size_t> numbers;
  for (const auto& [type, from, to] : references) {
    std::string list = bigEndian(from, 2) + bigEndian(to.size(), 2);
    for (const int id : to) list += bigEndian(id, 2);
    links += isoBox(type, list);
  }
  for (std::size_t id = 0; const HeifItemSpec& item : items) {
    types += isoBox("infe", concat("\2\0\0\0"sv, bigEndian(++id, 2), "\0\0"sv, item.type, '\0'));
    append(associations, bigEndian(id, 2), bigEndian(item.properties.size(), 1));
    for (const std::string& property : item.properties) {
      const auto [entry, isNew] = numbers.emplace(property, numbers.size() + 1);
      if (isNew) properties += property;
      associations += bigEndian(entry->second, 1);
    }
    data += item.data;
  }
  const auto headFor = [&](std::size_t at) {
    std::string places = concat(bigEndian(0), "\x44\0"sv, bigEndian(items.size(), 2));
    for (std::size_t id = 0; const HeifItemSpec& item : items) {
      append(places, bigEndian(++id, 2), bigEndian(1), bigEndian(at), bigEndian(item.data.size()));
      at += item.data.size();
    }
    return isoBox("ftyp", "heic\0\0\0\0mif1heic"sv) +
           isoBox(
               "meta",
               concat(bigEndian(0),
                      isoBox("hdlr", concat(bigEndian(0, 8), "pict", std::string(13, '\0'))),
                      isoBox("pitm", bigEndian(1, 6)),
                      isoBox("iinf", bigEndian(items.size(), 6) + types),
                      isoBox("iref", bigEndian(0) + links),
                      isoBox("iprp", isoBox("ipco", properties) +
                                         isoBox("ipma", bigEndian(items.size(), 8) + associations)),
                      isoBox("iloc", places)));
  };
  return headFor(headFor(0).size() + 8) + isoBox("mdat", data);
}

TiffBuilder::TiffBuilder(std::string_view start, std::string_view mark)
    : file_(concat(start, bigEndian(0), mark)) {}

std::string TiffBuilder::number(std::uint64_t value, int width) const {
  return file_[0] == 'M' ? bigEndian(value, width) : littleEndian(value, width);
}

std::uint32_t TiffBuilder::addData(std::string_view data) {
  file_.resize(file_.size() + file_.size() % 2);
  file_ += data;
  return static_cast<std::uint32_t>(file_.size() - data.size());
}

std::uint32_t TiffBuilder::addDirectory(const Tags& tags, std::uint32_t next) {
  std::string entries = number(tags.size(), 2);
  for (const auto& [tag, value] : tags) {
    std::string bytes;
    int type = 4, width = 4;
    if (const auto* one = std::get_if<std::uint32_t>(&value)) bytes = number(*one);
    if (const auto* list = std::get_if<std::vector<std::uint32_t>>(&value)) {
      for (const std::uint32_t item : *list) bytes += number(item);
    }
    if (const auto* text = std::get_if<std::string>(&value))
      std::tie(bytes, type, width) = std::tuple(*text, 7, 1);
    if (const auto* ratios = std::get_if<Rationals>(&value)) {
      for (const std::uint32_t item : ratios->numerators)
        bytes += number(item) + number(ratios->denominator);
      std::tie(type, width) = std::pair(5, 8);
    }
    append(entries, number(tag, 2), number(type, 2), number(bytes.size() / width),
           bytes.size() > 4 ? number(addData(bytes)) : bytes + std::string(4 - bytes.size(), '\0'));
  }
  return addData(entries + number(next));
}

std::uint32_t TiffBuilder::addPicture(std::string_view strip, Tags tags, std::uint32_t next) {
  tags.insert({{273, addData(strip)}, {279, static_cast<std::uint32_t>(strip.size())}});
  return addDirectory(tags, next);
}

std::string TiffBuilder::finish(std::uint32_t first) { return file_.replace(4, 4, number(first)); }

TiffBuilder::Tags TiffBuilder::layout(Size size, std::uint32_t photometric, std::uint32_t samples,
                                      std::uint32_t bits, Tags more) {
  const std::uint32_t width = size.width, height = size.height;
  more.insert({{256, width},
               {257, height},
               {258, std::vector(samples, bits)},
               {259, 1U},
               {262, photometric},
               {277, samples},
               {278, height}});
  return more;
}

std::string rgbBytesOf(const Bitmap& bitmap) {
  std::string bytes;
  for (std::size_t at = 0; at < bitmap.byteCount(); at += 4)
    bytes += asText(bitmap.pixels().subspan(at, 3));
  return bytes;
}

std::string makeCameraRaw(std::string_view format, const std::string& small,
                          const std::string& large, int orientation, bool isDirectoryFirst) {
  const std::uint32_t turn = orientation;
  if (format == "cr3") return makeCr3(small, large, orientation);
  if (format == "raf") return makeRaf(large, orientation);
  if (format == "orf") return makeOrf(small, large, turn);
  TiffBuilder file(format == "nef"   ? "MM\0*"sv
                   : format == "rw2" ? "IIU\0"sv
                                     : "II*\0"sv,
                   format == "cr2" ? "CR\2\0\0\0\0\0"sv : "");
  constexpr std::size_t kRoom = 512;
  const std::uint32_t front = isDirectoryFirst ? file.addData(std::string(kRoom, '\0')) : 0;
  const auto finish = [&](std::uint32_t first) {
    std::string whole = file.finish(isDirectoryFirst ? front : first);
    const std::string directory = whole.substr(first, kRoom);
    return isDirectoryFirst ? whole.replace(front, directory.size(), directory) : whole;
  };
  if (format == "rw2")
    return finish(file.addDirectory({{0x2e, small}, {274, turn}, {0x127, large}}));

  const auto pointerTo = [&](const std::string& jpeg, TiffBuilder::Tags tags) {
    tags.insert({{513, file.addData(jpeg)}, {514, static_cast<std::uint32_t>(jpeg.size())}});
    return tags;
  };
  if (format == "cr2") {
    const std::uint32_t sensor = file.addPicture(kSensorData, {{259, 6U}, {50752, 1U}});
    const std::uint32_t second = file.addDirectory(pointerTo(small, {}), sensor);
    return finish(file.addPicture(large, {{259, 6U}, {274, turn}}, second));
  }
  const std::uint32_t sensor =
      file.addPicture(kSensorData, TiffBuilder::layout({4, 3}, 32803, 1, 16));
  if (format == "dng") {
    TiffBuilder::Tags preview{{254, 1U}, {259, 7U}, {262, 6U}};
    const std::uint32_t child = file.addPicture(large, preview);
    preview.insert({{274, turn}, {330, std::vector{sensor, child}}, {50706, "\1\4"}});
    return finish(file.addPicture(small, preview));
  }
  const std::uint32_t other = file.addDirectory(pointerTo(large, {{254, 1U}}));
  const bool isNikon = format == "nef";
  return finish(file.addDirectory(
      pointerTo(small, {{254, 1U},
                        {271, isNikon ? "NIKON CORPORATION" : "SONY"},
                        {274, turn},
                        {330, isNikon ? std::vector{other, sensor} : std::vector{sensor}}}),
      isNikon ? 0 : other));
}

}  // namespace triptych::test
