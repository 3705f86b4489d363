#pragma once

#include <optional>
#include <vector>

#include "codecs/byte_reader.h"

// The boxes that AVIF, HEIC, CR3 and MP4 files are made of.
namespace triptych::detail {

struct IsoBox {
  std::string_view type;
  ByteView payload;
};

struct BoxHeader {
  std::string_view type;
  std::uint64_t payloadBytes = 0;
};

/// A box that states no size takes `reader`'s remaining bytes, and `beyond` more.
BoxHeader readBoxHeader(ByteReader& reader, std::uint64_t beyond = 0);

/// Nothing at the end of the data. Throws if the box is cut short.
std::optional<IsoBox> nextBox(ByteReader& reader);

/// The payload of the first box of this type. Throws if it, or one before it, is cut short.
std::optional<ByteView> findBox(std::optional<ByteView> parent, std::string_view type);

/// Those in the `ftyp` box at the start, the major one first.
std::vector<std::string_view> brandsOf(ByteView start);
inline bool isAvifBrand(std::string_view brand) { return brand == "avif" || brand == "avis"; }
inline bool isHeifBrand(std::string_view brand) {
  return brand.starts_with("hei") || brand.starts_with("hev") || brand == "mif1";
}

/// How often an image sequence plays, by its edit list; 0 is for ever.
int avifLoopCount(ByteView file);

/// Whether a top-level box reaches past the end of the data before the media data has been seen.
bool endsWithinMediaData(ByteView file);

/// Where the media data is to end, if the boxes that describe it come first and are whole.
/// Otherwise 0.
std::uint64_t endOfMediaDataAfterHeader(ByteView start);

/// The brightest that an HDR picture gets, if the file says.
std::optional<double> findPeakNits(ByteView file);

}  // namespace triptych::detail
