#pragma once

#include <map>
#include <string>
#include <variant>
#include <vector>

#include "tests/support/images.h"

// HEIF and TIFF files laid out by hand, for what no encoder at hand writes.
namespace triptych::test {

std::string isoBox(std::string_view type, std::string_view payload);

struct HeifItemSpec {
  std::string type, data;
  std::vector<std::string> properties{};  ///< Whole boxes.

  HeifItemSpec with(const std::string& property) const;
};
struct HeifReference {
  std::string type;
  int from;
  std::vector<int> to;
};
std::string heifExtent(Size size);
HeifItemSpec heifGrid(Size tiles, Size size);
/// Items count from 1, which is the primary one.
std::string makeHeif(const std::vector<HeifItemSpec>& items,
                     const std::vector<HeifReference>& references = {});

class TiffBuilder {
 public:
  struct Rationals {
    std::vector<std::uint32_t> numerators;
    std::uint32_t denominator = 1;
  };
  /// Numbers are written as LONG, and strings as bytes.
  using Value = std::variant<std::uint32_t, std::vector<std::uint32_t>, std::string, Rationals>;
  using Tags = std::map<int, Value>;

  /// `start` is the first four bytes, whose first says the byte order. `mark` follows the header.
  explicit TiffBuilder(std::string_view start = {"II*\0", 4}, std::string_view mark = {});

  /// Each returns where it is.
  std::uint32_t addData(std::string_view data);
  std::uint32_t addDirectory(const Tags& tags, std::uint32_t next = 0);
  /// With one strip.
  std::uint32_t addPicture(std::string_view strip, Tags tags, std::uint32_t next = 0);
  std::string finish(std::uint32_t first);

  /// The tags of an uncompressed picture, on which `more` is laid.
  static Tags layout(Size size, std::uint32_t photometric, std::uint32_t samples,
                     std::uint32_t bits, Tags more = {});

 private:
  std::string number(std::uint64_t value, int width = 4) const;

  std::string file_;
};

/// Rows of red, green and blue.
std::string rgbBytesOf(const Bitmap& bitmap);

/// A raw file with a little sensor data, laid out as that make lays it out, with these previews.
/// RAF holds only the large one. Cameras write the first directory first, and some converters last.
std::string makeCameraRaw(std::string_view format, const std::string& small,
                          const std::string& large, int orientation = 1,
                          bool isDirectoryFirst = false);
inline constexpr const char* kRawFormats[] = {"dng", "cr2", "cr3", "nef",
                                              "arw", "raf", "orf", "rw2"};

}  // namespace triptych::test
