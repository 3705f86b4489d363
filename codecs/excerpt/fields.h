#pragma once

#include <optional>
#include <string_view>

#include "codecs/formats/iso_boxes.h"

// An excerpt is stored, so this is a format: a row of ISO boxes. docs/disk-cache.md describes it.
namespace triptych::detail {

namespace field {
inline constexpr std::string_view kVersion = "trex", kFormat = "form", kDuration = "dura";
inline constexpr std::string_view kCover = "covr";
// Of a camera's raw file. Each part follows its offset.
inline constexpr std::string_view kFileSize = "size", kOffset = "offs", kPart = "part";
// Of a video stream, as its container describes it.
inline constexpr std::string_view kCodec = "code", kCodecTag = "ctag", kCodecSetup = "xtra",
                                  kBitsPerPixel = "bits", kWidth = "wide", kHeight = "high",
                                  kPixelWidth = "pixw", kPixelHeight = "pixh",
                                  kOrientation = "turn", kRange = "rang", kPrimaries = "prim",
                                  kTransfer = "tran", kMatrix = "mtrx", kChromaSite = "site",
                                  kPeakNits = "peak";
// Its frame, by one or the other.
inline constexpr std::string_view kWantedTime = "want", kFramesBefore = "skip";
// Each packet follows what belongs to it.
inline constexpr std::string_view kTime = "time", kPalette = "palt", kAlpha = "alph",
                                  kNewSetup = "nxtr", kPacket = "pckt";
}  // namespace field

class ExcerptWriter {
 public:
  ExcerptWriter() { addNumber(field::kVersion, 1); }

  void add(std::string_view name, ByteView value);
  void addNumber(std::string_view name, std::int64_t value);
  Bytes finish() { return std::move(bytes_); }

 private:
  Bytes bytes_;
};

/// Throws `DecodeError` for damage. The bytes must outlive it.
class ExcerptFields {
 public:
  explicit ExcerptFields(ByteView excerpt);

  std::optional<ByteView> find(std::string_view name) const { return findBox(bytes_, name); }
  std::string_view text(std::string_view name) const;
  std::optional<std::int64_t> number(std::string_view name) const;
  /// 0 if it is absent.
  int smallNumber(std::string_view name) const;

  /// Calls `visit` with each field in turn.
  template <class Visit>
  void forEach(Visit visit) const {
    for (ByteReader reader(bytes_); const std::optional<IsoBox> box = nextBox(reader);) visit(*box);
  }
  static std::int64_t numberIn(ByteView value);

 private:
  ByteView bytes_;
};

}  // namespace triptych::detail
