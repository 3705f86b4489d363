#pragma once

#include <optional>
#include <vector>

#include "codecs/byte_reader.h"

namespace triptych::detail {

/// A list of tagged values in a TIFF, a BigTIFF, an EXIF block or a camera's raw file. It is read
/// only as far as it is asked, and throws `CutShort` for what lies beyond the data.
class TiffDirectory {
 public:
  /// The one that the header points to. Any `pager` must outlive it.
  static TiffDirectory first(ByteView tiff, const Pager* pager = nullptr);

  /// Another of the same file.
  TiffDirectory at(std::uint64_t offset) const;
  std::optional<TiffDirectory> next() const;
  std::uint64_t offset() const { return offset_; }

  bool has(std::uint16_t tag) const { return find(tag).has_value(); }
  /// The first of the tag's whole numbers.
  std::optional<std::uint64_t> number(std::uint16_t tag) const;
  /// No more than `most` of them.
  std::vector<std::uint64_t> numbers(std::uint16_t tag, std::size_t most) const;

  struct Extent {
    std::uint64_t start = 0, length = 0;
  };
  /// Where the tag's value is, whether or not the data reaches so far.
  std::optional<Extent> extent(std::uint16_t tag) const;
  /// Empty if the tag is absent.
  ByteView bytes(std::uint16_t tag) const;
  std::vector<std::uint16_t> tags() const;
  /// Of its strips or tiles.
  std::vector<Extent> pixelExtents() const;

  /// For directories with no header of their own, as in a maker's notes.
  TiffDirectory(ByteView data, ByteOrder order, std::uint64_t offset, const Pager* pager)
      : data_(data), order_(order), offset_(offset), pager_(pager) {}

 private:
  struct Field {
    std::size_t width;  ///< Of each value.
    std::uint64_t count, start;
  };

  std::optional<Field> find(std::uint16_t tag) const;
  ByteReader readerAt(std::uint64_t offset) const {
    return ByteReader(data_, order_, pager_).seek(offset);
  }
  std::uint64_t readFieldCount(ByteReader& reader) const;

  ByteView data_;
  ByteOrder order_;
  std::uint64_t offset_;
  const Pager* pager_;
  std::size_t wordBytes_ = 4;  // 8 in a BigTIFF.
};

bool hasTiffSignature(ByteView data);

struct TiffDirectories {
  /// The first, then its children, then the next and its children, and so on up to a limit.
  std::vector<TiffDirectory> found;
  bool isCut = false;  ///< One of them lies beyond the data.
};

TiffDirectories listTiffDirectories(ByteView tiff, const Pager* pager = nullptr);

/// Whether any of its strips or tiles reaches beyond the end of the file.
bool hasCutPixels(ByteView tiff, const TiffDirectory& directory);

/// The tags that are read without libtiff.
namespace tiff_tag {
inline constexpr std::uint16_t kSubfileType = 254, kWidth = 256, kHeight = 257, kCompression = 259,
                               kPhotometric = 262, kMake = 271, kStripOffsets = 273,
                               kOrientation = 274, kStripByteCounts = 279, kTileOffsets = 324,
                               kTileByteCounts = 325, kChildren = 330, kJpegOffset = 513,
                               kJpegLength = 514, kExif = 34665, kMakerNote = 37500;
}  // namespace tiff_tag

/// Of `kSubfileType`: a smaller version of another picture, and nothing else.
inline constexpr std::uint64_t kReducedSubfile = 1;

/// Nothing unless it is from 1 to 8.
std::optional<int> orientationIn(const TiffDirectory& directory);

}  // namespace triptych::detail
