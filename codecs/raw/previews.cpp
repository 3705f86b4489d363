#include "codecs/raw/previews.h"

#include <algorithm>

#include "codecs/formats/iso_boxes.h"
#include "codecs/raw/format.h"

namespace triptych::detail {
namespace {

using namespace std::string_view_literals;

class PreviewFinder {
 public:
  PreviewFinder(ByteView data, const Pager* pager) : data_(data), pager_(pager) {}

  RawPreviews find(std::string_view format) {
    try {
      format == "raf" ? readRaf() : format == "cr3" ? readCr3() : readTiff(format);
    } catch (const DecodeError&) {
      previews_.mayLackPreviews = true;
    }
    return std::move(previews_);
  }

 private:
  ByteReader reader() const { return ByteReader(data_, ByteOrder::Big, pager_); }

  void addFile(std::uint64_t start, std::uint64_t length, int colorSpace = 0) {
    if (length == 0) return;
    const ByteView rest = data_.subspan(std::min<std::uint64_t>(start, data_.size()));
    previews_.found.push_back({.file = rest.first(std::min<std::uint64_t>(length, rest.size())),
                               .statedBytes = length,
                               .isCut = length > rest.size(),
                               .colorSpace = colorSpace});
  }

  void addFileOfTags(const TiffDirectory& directory, std::uint16_t startTag,
                     std::uint16_t lengthTag, std::uint64_t base = 0) {
    if (const std::optional<std::uint64_t> start = directory.number(startTag))
      addFile(base + *start, directory.number(lengthTag).value_or(0));
  }

  void readRaf() {
    constexpr std::size_t kPlacesAt = 84;
    ByteReader header = reader();
    const std::uint64_t start = header.seek(kPlacesAt).u32();
    addFile(start, header.u32());
    const std::uint64_t sensorStart = header.skip(8).u32();
    previews_.lacksSensorData = sensorStart + header.u32() > data_.size();
  }

  void readTiff(std::string_view format) {
    const TiffDirectories directories = listTiffDirectories(data_, pager_);
    previews_.mayLackPreviews = directories.isCut;
    if (directories.found.empty()) throwTruncated();
    const TiffDirectory& first = directories.found.front();
    previews_.orientation = orientationIn(first);
    for (const TiffDirectory& directory : directories.found) readDirectory(directory);
    // Olympus and Panasonic state more sensor data than a whole file has.
    if (format == "orf" || format == "rw2") previews_.lacksSensorData = false;
    if (format == "rw2") {
      constexpr std::uint16_t kPanasonicPreviews[] = {0x2e, 0x127};
      for (const std::uint16_t tag : kPanasonicPreviews) {
        if (const auto extent = first.extent(tag)) addFile(extent->start, extent->length);
      }
    }
    // A converter may copy another file's notes, whose offsets then mean nothing.
    const std::optional<std::uint64_t> exif = first.number(tiff_tag::kExif);
    if (!exif || (format != "orf" && format != "nef")) return;
    if (const auto note = first.at(*exif).extent(tiff_tag::kMakerNote))
      readMakerNote(first, note->start);
  }

  void readDirectory(const TiffDirectory& directory) {
    using namespace tiff_tag;
    constexpr std::uint16_t kPreviewColorSpace = 50970;
    constexpr std::uint64_t kGrey = 1, kRgb = 2, kYCbCr = 6, kAlternativePreview = 0x10001;
    constexpr std::uint64_t kWholeFileCompressions[] = {6, 7, 52546};  // JPEGs, and JPEG XL.
    const bool isCut = hasCutPixels(data_, directory);
    const std::uint64_t photometric = directory.number(kPhotometric).value_or(kYCbCr);
    const std::uint64_t type = directory.number(kSubfileType).value_or(0);
    // The others are masks and maps of depth or gain.
    const bool isPicture = (type <= kReducedSubfile || type == kAlternativePreview) &&
                           (photometric == kGrey || photometric == kRgb || photometric == kYCbCr);
    previews_.lacksSensorData |= isCut;
    addFileOfTags(directory, kJpegOffset, kJpegLength);
    if (!isPicture || holdsSensorData(directory)) return;

    const auto colorSpace =
        static_cast<int>(directory.number(kPreviewColorSpace).value_or(0) % 256);
    constexpr std::uint16_t kJpegTables = 347, kCanonSlices = 50752;
    if (directory.has(kCanonSlices)) return;
    const std::vector<std::uint64_t> strips = directory.numbers(kStripOffsets, 2);
    if (strips.size() == 1 && !directory.has(kJpegTables) &&
        std::ranges::count(kWholeFileCompressions, directory.number(kCompression)) > 0) {
      addFile(strips[0], directory.number(kStripByteCounts).value_or(0), colorSpace);
    } else if (type != 0 && (!strips.empty() || directory.has(kTileOffsets))) {
      // Canon's small RGB picture is not marked as a preview, and is not developed.
      const std::uint64_t pixels =
          directory.number(kWidth).value_or(0) * directory.number(kHeight).value_or(0);
      previews_.found.push_back({data_, pixels / 8, directory.offset(), isCut, colorSpace});
    }
  }

  void readMakerNote(const TiffDirectory& file, std::uint64_t start) {
    const ByteView note = data_.subspan(ByteReader(data_).seek(start).position());
    reader().seek(start).take(std::min<std::size_t>(note.size(), 16));
    // The newer notes count from their own start, and have their own byte order.
    const auto ownDirectory = [&](std::size_t orderAt) {
      const bool isLittle = hasSignature(note, "II", orderAt);
      return TiffDirectory(note, isLittle ? ByteOrder::Little : ByteOrder::Big, orderAt + 4,
                           pager_);
    };
    if (hasSignature(note, "OLYMPUS\0"sv)) {
      readOlympusNote(ownDirectory(8), start);
    } else if (hasSignature(note, "OM SYSTEM\0"sv)) {
      readOlympusNote(ownDirectory(12), start);
    } else if (hasSignature(note, "OLYMP\0"sv)) {
      readOlympusNote(file.at(start + 8), 0);
    } else if (hasSignature(note, "Nikon\0\2"sv) && note.size() > 12) {
      constexpr std::size_t kHeaderAt = 10;
      constexpr std::uint16_t kPreviewDirectory = 0x11;
      const TiffDirectory first = TiffDirectory::first(note.subspan(kHeaderAt), pager_);
      if (const std::optional<std::uint64_t> offset = first.number(kPreviewDirectory)) {
        addFileOfTags(first.at(*offset), tiff_tag::kJpegOffset, tiff_tag::kJpegLength,
                      start + kHeaderAt);
      }
    }
  }

  void readOlympusNote(const TiffDirectory& note, std::uint64_t base) {
    constexpr std::uint16_t kThumbnail = 0x100, kSettings = 0x2020, kStart = 0x101, kLength = 0x102;
    if (const auto thumbnail = note.extent(kThumbnail))
      addFile(base + thumbnail->start, thumbnail->length);
    const std::optional<TiffDirectory::Extent> settings = note.extent(kSettings);
    if (!settings) return;
    // Older cameras hold the directory itself in the tag, and newer ones its offset.
    const std::uint64_t offset = settings->length > 4 ? settings->start : *note.number(kSettings);
    addFileOfTags(note.at(offset), kStart, kLength, base);
  }

  void readCr3() {
    previews_.lacksSensorData = true;
    try {
      for (ByteReader boxes = reader(); boxes.remaining() >= 8;) {
        const auto [type, size] = readBoxHeader(boxes);
        if (type == "moov") {
          readCanonMovie(boxes.take(size));
        } else if (type == "uuid" && asText(ByteReader(boxes).take(4)) == "\xea\xf4\x2b\x5e") {
          addJpegIn(findBox(ByteReader(boxes.take(size)).skip(24).take(size - 24), "PRVW"));
        } else {
          boxes.skip(size);
        }
        if (type == "mdat") previews_.lacksSensorData = false;
      }
      if (previews_.lacksSensorData) throwTruncated();
    } catch (const CutShort&) {
      if (endOfMediaDataAfterHeader(data_) == 0) throw;
    }
  }

  void readCanonMovie(ByteView movie) {
    ByteReader boxes(movie);
    bool isFirstTrack = true;
    while (const std::optional<IsoBox> box = nextBox(boxes)) {
      if (box->type == "trak" && std::exchange(isFirstTrack, false)) addFirstSample(box->payload);
      if (box->type != "uuid" || !hasSignature(box->payload, "\x85\xc0\xb6\x87")) continue;
      const ByteView canon = ByteReader(box->payload).skip(16).take(box->payload.size() - 16);
      addJpegIn(findBox(canon, "THMB"));
      if (const std::optional<ByteView> tags = findBox(canon, "CMT1"))
        previews_.orientation = orientationIn(TiffDirectory::first(*tags));
    }
  }

  // The first track is a JPEG of the full size.
  void addFirstSample(ByteView track) {
    const auto table = findBox(findBox(findBox(track, "mdia"), "minf"), "stbl");
    const auto sizes = findBox(table, "stsz"), wide = findBox(table, "co64");
    const auto offsets = wide ? wide : findBox(table, "stco");
    if (!sizes || !offsets) return;
    ByteReader sizeTable(*sizes);
    const std::uint32_t common = sizeTable.skip(4).u32();
    addFile(ByteReader(*offsets).skip(8).number(wide ? 8 : 4),
            common != 0 ? common : sizeTable.skip(4).u32());
  }

  // After a header of 16 bytes.
  void addJpegIn(std::optional<ByteView> box) {
    if (box && box->size() > 16) previews_.found.push_back({box->subspan(16), box->size() - 16});
  }

  ByteView data_;
  const Pager* pager_;
  RawPreviews previews_;
};

}  // namespace

RawPreviews findRawPreviews(ByteView data, std::string_view format, const Pager* pager) {
  return PreviewFinder(data, pager).find(format);
}

}  // namespace triptych::detail
