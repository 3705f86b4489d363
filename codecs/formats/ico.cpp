// ICO and CUR: a directory of PNG and BMP pictures of one thing, at several sizes.

#include <algorithm>

#include "codecs/byte_reader.h"
#include "codecs/copies_reader.h"
#include "codecs/decode_limits.h"
#include "codecs/formats/bmp_header.h"
#include "codecs/formats/builtin.h"
#include "codecs/formats/png_chunks.h"

namespace triptych::detail {
namespace {

struct IconPicture {
  ByteView data;  ///< To the end of the file, since stated lengths are often wrong.
  Size size;
  int bitsPerPixel;
  bool isCut;

  bool isPng() const { return hasSignature(data, kPngSignature); }
};

// The directory cannot say more than 256 a side, so a picture's own header is believed first.
IconPicture readEntry(ByteReader& directory, ByteView file) {
  const auto side = [&] { return (directory.u8() + 255) % 256 + 1; };
  const Size listed{side(), side()};
  const std::size_t length = directory.skip(6).u32();
  const std::size_t offset = directory.u32();
  IconPicture picture{file.subspan(std::min(offset, file.size())), listed, 32, false};
  picture.isCut = length > picture.data.size();
  try {
    if (picture.isPng()) {
      ByteReader header(picture.data);
      const PngChunk chunk{asText(header.seek(12).take(4)), header.take(13),
                           header.remaining() < 4};
      if (!chunk.hasValidCrc()) throw DecodeError("PNG: the header is damaged");
      picture.size = {header.seek(16).i32(), header.i32()};
    } else {
      const BmpHeader header = parseIconHeader(picture.data);
      picture.size = header.size;
      picture.bitsPerPixel = header.bitsPerPixel;
    }
  } catch (const DecodeError&) {
    picture.bitsPerPixel = 0;
  }
  return picture;
}

CopiesReader::Opener openerOf(const IconPicture& picture) {
  return [&picture](DecodeLimits limits) {
    limits.acceptPartial &= picture.isCut;
    auto reader =
        picture.isPng() ? openPng(picture.data, limits) : openIconBmp(picture.data, limits);
    if (reader->header().size != picture.size) throw DecodeError("ICO: a picture is damaged");
    return reader;
  };
}

class IcoReader : public CopiesReader {
 public:
  IcoReader(ByteView data, const DecodeLimits& limits) : CopiesReader(limits) {
    ByteReader directory(data, ByteOrder::Little);
    for (int count = directory.seek(4).u16(); count > 0; --count) {
      const IconPicture picture = readEntry(directory, data);
      const bool isJunk = picture.bitsPerPixel == 0 && !picture.isCut;
      if (picture.size.width > 0 && picture.size.height > 0 && !isJunk)
        pictures_.push_back(picture);
    }
    if (pictures_.empty()) throw DecodeError("ICO: there is no picture");
    header_.format = "ico";
    header_.size = largest().size;
  }

  void readFrame(RowSink& sink) override {
    CopiesReader::readFrame(sink);
    // Some encoders leave the mask out, or do not pad it.
    header_.partial &= largest().isCut;
  }

 private:
  std::vector<Opener> copiesFor(double reduction) override {
    const IconPicture& smallest = smallestWithin(reduction);
    if (&smallest == &largest()) return {openerOf(smallest)};
    return {openerOf(smallest), openerOf(largest())};
  }

  const IconPicture& largest() const {
    return *std::ranges::max_element(pictures_, {}, [](const IconPicture& picture) {
      return std::pair(pixelCount(picture.size), picture.bitsPerPixel);
    });
  }

  double shrinkOf(const IconPicture& picture) const {
    return static_cast<double>(header_.size.width) / picture.size.width;
  }

  // A cut file fails at every size, so that a small box cannot get it cached.
  const IconPicture& smallestWithin(double reduction) const {
    const IconPicture* best = &largest();
    if (best->isCut) return *best;
    const int leastBits = std::min(best->bitsPerPixel, 8);
    for (const IconPicture& picture : pictures_) {
      const auto [width, height] = picture.size;
      const bool isAlike =
          std::int64_t{width} * header_.size.height == std::int64_t{height} * header_.size.width;
      if (!isAlike || picture.isCut || picture.bitsPerPixel < leastBits ||
          shrinkOf(picture) > reduction)
        continue;
      if (std::pair(width, -picture.bitsPerPixel) <
          std::pair(best->size.width, -best->bitsPerPixel))
        best = &picture;
    }
    return *best;
  }

  std::vector<IconPicture> pictures_;
};

}  // namespace

std::unique_ptr<ImageReader> openIco(ByteView data, const DecodeLimits& limits) {
  return std::make_unique<IcoReader>(data, limits);
}

}  // namespace triptych::detail
