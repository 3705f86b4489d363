#include "codecs/formats/png_chunks.h"

#include <bit>
#include <functional>

#include "codecs/byte_reader.h"
#include "codecs/decode_limits.h"
#include "codecs/formats/inflater.h"

namespace triptych::detail {
namespace {

int readCount(ByteReader& reader) {
  const std::int32_t value = reader.i32();
  if (value < 0) throw DecodeError("PNG: a number is out of range");
  return value;
}

bool isAllowed(const PngFormat& format) {
  if (!std::has_single_bit(static_cast<unsigned>(format.bitDepth))) return false;
  switch (format.color) {
    case PngColor::Grey: return format.bitDepth <= 16;
    case PngColor::Palette: return format.bitDepth <= 8;
    case PngColor::Rgb:
    case PngColor::GreyAlpha:
    case PngColor::Rgba: return format.bitDepth == 8 || format.bitDepth == 16;
  }
  return false;
}

void requireValidCrc(const PngChunk& chunk) {
  if (!chunk.hasValidCrc()) throw DecodeError(concat("PNG: the ", chunk.type, " chunk is damaged"));
}

class PngParser {
 public:
  explicit PngParser(const DecodeLimits& limits) : limits_(limits) {}

  PngFile parse(ByteView data) {
    ByteReader reader(data);
    if (asText(reader.take(8)) != kPngSignature) throw DecodeError("PNG: the signature is damaged");
    std::optional<PngChunk> chunk = nextChunk(reader);
    if (!chunk || chunk->isCut) throwTruncated();
    readHeader(*chunk);
    while ((chunk = nextChunk(reader)) && chunk->type != "IEND") read(*chunk);
    file_.complete = chunk.has_value();
    if (file_.complete && still_.chunks.empty()) throw DecodeError("PNG: there is no image data");

    trimTransparency();
    keepSoundFrames();
    file_.animated = !file_.frames.empty();
    if (!file_.animated) file_.frames = {std::move(still_)};
    return std::move(file_);
  }

 private:
  // Of a chunk that is cut, only pixels are of any use.
  static std::optional<PngChunk> nextChunk(ByteReader& reader) {
    if (reader.remaining() < 8) return std::nullopt;
    const std::size_t length = reader.u32();
    const std::string_view type = asText(reader.take(4));
    const ByteView payload = reader.take(std::min(length, reader.remaining()));
    const bool isCut = reader.remaining() < 4;
    reader.skip(isCut ? reader.remaining() : 4);
    if (isCut && type != "IDAT" && type != "IEND") return std::nullopt;
    return PngChunk{type, payload, isCut};
  }

  // Browsers use the start of one that is too long, where libpng would ignore all of it.
  void trimTransparency() {
    PngFormat& format = file_.format;
    const std::size_t most =
        format.color == PngColor::Palette
            ? std::min(format.palette.size() / 3, std::size_t{1} << format.bitDepth)
            : std::size_t{2} * format.samplesInPixel();
    format.transparency = format.transparency.first(std::min(format.transparency.size(), most));
  }

  void keepSoundFrames() {
    std::vector<PngFrame>& frames = file_.frames;
    auto end =
        std::ranges::find_if(frames, [](const PngFrame& frame) { return frame.chunks.empty(); });
    const auto withData = static_cast<std::size_t>(end - frames.begin());
    // The first frame may yet be vouched for by its Adler-32.
    if (withData > 0)
      end = std::find_if_not(frames.begin() + 1, end, std::mem_fn(&PngFrame::hasValidCrcs));
    frames.erase(end, frames.end());
    const bool mayBeCut = !file_.complete && !animationEnded_ && frames.size() < declaredFrames_;
    file_.lacksFrames = frames.size() < withData || mayBeCut;
  }

  void readHeader(const PngChunk& chunk) {
    if (chunk.type != "IHDR" || chunk.payload.size() != 13)
      throw DecodeError("PNG: there is no header");
    requireValidCrc(chunk);
    ByteReader reader(chunk.payload);
    file_.size = still_.placement.size = {readCount(reader), readCount(reader)};
    file_.format.bitDepth = reader.u8();
    file_.format.color = static_cast<PngColor>(reader.u8());
    const int methods = reader.u16();
    const int interlace = reader.u8();
    file_.format.interlaced = interlace == 1;
    if (!isAllowed(file_.format) || methods != 0 || interlace > 1) {
      throw DecodeError("PNG: the header is invalid");
    }
  }

  void read(const PngChunk& chunk) {
    const bool beforePixels = still_.chunks.empty();
    if (chunk.type == "IDAT") {
      still_.chunks.push_back(chunk);
      if (stillIsFirstFrame_) file_.frames.front().chunks.push_back(chunk);
    } else if (chunk.type == "PLTE") {
      requireValidCrc(chunk);
      if (beforePixels)
        file_.format.palette =
            chunk.payload.first(std::min<std::size_t>(256, chunk.payload.size() / 3) * 3);
    } else if (chunk.type == "fcTL" || chunk.type == "fdAT") {
      if (file_.animated && !animationEnded_)
        animationEnded_ = !readFrameChunk(chunk, beforePixels);
    } else if (chunk.type == "eXIf") {
      if (chunk.payload.size() <= limits_.maxMetadataBytes && chunk.hasValidCrc())
        file_.exif = chunk.payload;
    } else if (beforePixels && chunk.hasValidCrc()) {
      readAncillary(chunk.type, chunk.payload);
    }
  }

  void readAncillary(std::string_view type, ByteView payload) {
    ByteReader reader(payload);
    const auto fraction = [&] { return reader.u32() / 100'000.0; };
    const auto point = [&] { return Chromaticity{fraction(), fraction()}; };
    if (type == "tRNS") {
      if (file_.format.transparency.empty()) file_.format.transparency = payload;
    } else if (type == "sRGB") {
      file_.declaresSrgb = true;
    } else if (type == "cICP" && payload.size() == 4) {
      file_.codePoints = payload;
    } else if (type == "cLLI" && payload.size() == 8) {
      if (const double nits = 10 * fraction(); nits > 0) file_.peakNits = nits;
    } else if (type == "mDCV" && payload.size() == 24 && !file_.peakNits) {
      file_.peakNits = reader.skip(16).u32() / 10'000.0;
    } else if (type == "gAMA" && payload.size() == 4) {
      if (const double encoding = fraction(); encoding > 0) file_.gamma = 1 / encoding;
    } else if (type == "cHRM" && payload.size() == 32) {
      file_.primaries = Primaries{point(), point(), point(), point()};
    } else if (type == "iCCP") {
      const std::size_t nameLength = asText(payload).find('\0');
      if (nameLength < 80 && nameLength + 2 < payload.size()) {
        file_.compressedProfile = payload.subspan(nameLength + 2);
      }
    } else if (type == "acTL" && payload.size() == 8) {
      file_.animated = true;
      declaredFrames_ = reader.u32();
      file_.loopCount = std::max(0, reader.i32());
    }
  }

  bool readFrameChunk(const PngChunk& chunk, bool beforePixels) {
    ByteReader reader(chunk.payload);
    if (chunk.payload.size() < 4 || reader.u32() != nextSequenceNumber_++) return false;
    if (chunk.type == "fdAT") {
      if (file_.frames.size() <= (stillIsFirstFrame_ ? 1U : 0U)) return false;
      file_.frames.back().chunks.push_back(chunk);
      return true;
    }
    if (isPastFrameLimit(file_.frames.size(), limits_)) return false;
    if (chunk.payload.size() != 26 || !chunk.hasValidCrc()) return false;
    const std::optional<PngFrame> frame = readFrameControl(reader);
    if (!frame) return false;
    if (beforePixels && (stillIsFirstFrame_ || frame->placement.size != file_.size)) return false;
    stillIsFirstFrame_ |= beforePixels;
    file_.frames.push_back(*frame);
    return true;
  }

  std::optional<PngFrame> readFrameControl(ByteReader& reader) const {
    const Size size{reader.i32(), reader.i32()};
    const int x = reader.i32();
    const int y = reader.i32();
    const int numerator = reader.u16();
    const int denominator = reader.u16();
    const int disposal = reader.u8();
    const int blend = reader.u8();
    if (size.width < 1 || size.height < 1 || x < 0 || y < 0 || size.width > file_.size.width - x ||
        size.height > file_.size.height - y || disposal > 2 || blend > 1) {
      return std::nullopt;
    }
    const int perSecond = denominator == 0 ? 100 : denominator;
    return PngFrame{{x, y, size, static_cast<Disposal>(disposal), static_cast<Blend>(blend)},
                    std::chrono::milliseconds((numerator * 1000 + perSecond / 2) / perSecond)};
  }

  const DecodeLimits& limits_;
  PngFile file_;
  PngFrame still_;
  bool stillIsFirstFrame_ = false;
  bool animationEnded_ = false;
  std::size_t declaredFrames_ = 0;
  std::uint32_t nextSequenceNumber_ = 0;
};

}  // namespace

int PngFormat::samplesInPixel() const {
  return color == PngColor::Rgba        ? 4
         : color == PngColor::Rgb       ? 3
         : color == PngColor::GreyAlpha ? 2
                                        : 1;
}

bool PngChunk::hasValidCrc() const {
  if (isCut) return false;
  // In the file, the type comes just before the payload and the CRC just after.
  const std::uint32_t stored = ByteReader({payload.data() + payload.size(), 4}).u32();
  return crcOf({asBytes(type).data(), 4 + payload.size()}) == stored;
}

bool PngFrame::hasValidCrcs() const { return std::ranges::all_of(chunks, &PngChunk::hasValidCrc); }

std::vector<ByteView> PngFrame::compressedData() const {
  std::vector<ByteView> pieces;
  for (const PngChunk& chunk : chunks) {
    const ByteView piece = chunk.payload.subspan(chunk.type == "fdAT" ? 4 : 0);
    if (!piece.empty()) pieces.push_back(piece);
  }
  return pieces;
}

PngFile parsePng(ByteView data, const DecodeLimits& limits) {
  return PngParser(limits).parse(data);
}

}  // namespace triptych::detail
