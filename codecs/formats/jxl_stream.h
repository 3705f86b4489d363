#pragma once

#include <jxl/decode.h>
#include <jxl/version.h>

#include "codecs/byte_reader.h"
#include "codecs/lazy_library.h"
#include "codecs/pixels/color_meaning.h"

namespace triptych::detail {

struct Libjxl : LazyLibrary {
  static constexpr std::string_view kPath = TRIPTYCH_JXL_LIBRARY;
  Libjxl() : LazyLibrary("JPEG XL", kPath) {}
  TRIPTYCH_IMPORT(JxlDecoderCreate);
  TRIPTYCH_IMPORT(JxlDecoderDestroy);
  TRIPTYCH_IMPORT(JxlDecoderFlushImage);
  TRIPTYCH_IMPORT(JxlDecoderGetBasicInfo);
  TRIPTYCH_IMPORT(JxlDecoderGetColorAsEncodedProfile);
  TRIPTYCH_IMPORT(JxlDecoderGetColorAsICCProfile);
  TRIPTYCH_IMPORT(JxlDecoderGetExtraChannelInfo);
  TRIPTYCH_IMPORT(JxlDecoderGetFrameHeader);
  TRIPTYCH_IMPORT(JxlDecoderGetICCProfileSize);
  TRIPTYCH_IMPORT(JxlDecoderProcessInput);
  TRIPTYCH_IMPORT(JxlDecoderReleaseInput);
  TRIPTYCH_IMPORT(JxlDecoderSetCoalescing);
  TRIPTYCH_IMPORT(JxlDecoderSetExtraChannelBuffer);
  TRIPTYCH_IMPORT(JxlDecoderSetImageOutBuffer);
  TRIPTYCH_IMPORT(JxlDecoderSetInput);
  TRIPTYCH_IMPORT(JxlDecoderSetKeepOrientation);
  TRIPTYCH_IMPORT(JxlDecoderSetParallelRunner);
  TRIPTYCH_IMPORT(JxlDecoderSetPreferredColorProfile);
  TRIPTYCH_IMPORT(JxlDecoderSetUnpremultiplyAlpha);
  TRIPTYCH_IMPORT(JxlDecoderSkipCurrentFrame);
  TRIPTYCH_IMPORT(JxlDecoderSubscribeEvents);
};

inline const Libjxl& jxl() { return imported<Libjxl>(); }

[[noreturn]] inline void throwDamagedJxl() { throw DecodeError("JPEG XL: the data is damaged"); }

/// One pass of libjxl over a file, from event to event.
class JxlStream {
 public:
  JxlStream(ByteView data, int events) {
    if (!decoder_) throw std::bad_alloc();
    check(jxl().JxlDecoderSubscribeEvents(get(),
                                          JXL_DEC_BASIC_INFO | JXL_DEC_COLOR_ENCODING | events));
    check(jxl().JxlDecoderSetKeepOrientation(get(), JXL_TRUE));
    check(jxl().JxlDecoderSetInput(get(), data.data(), data.size()));
  }

  static void check(JxlDecoderStatus status) {
    if (status != JXL_DEC_SUCCESS) throwDamagedJxl();
  }

  JxlDecoder* get() const { return decoder_.get(); }
  JxlDecoderStatus next() const { return jxl().JxlDecoderProcessInput(get()); }

  JxlBasicInfo readInfo() const {
    expectNext(JXL_DEC_BASIC_INFO);
    JxlBasicInfo info{};
    check(jxl().JxlDecoderGetBasicInfo(get(), &info));
    return info;
  }

  /// The extra channel that makes the colour channels cyan, magenta and yellow, if there is one.
  std::optional<std::uint32_t> findBlack(const JxlBasicInfo& info) const {
    for (std::uint32_t index = 0; index < info.num_extra_channels; ++index) {
      JxlExtraChannelInfo channel{};
      check(jxl().JxlDecoderGetExtraChannelInfo(get(), index, &channel));
      if (channel.type == JXL_CHANNEL_BLACK) return index;
    }
    return std::nullopt;
  }

  /// Follows `readInfo`, and settles the colours that pixels will come in.
  ColorMeaning readColor(const JxlBasicInfo& info, std::size_t maxProfileBytes) const {
    expectNext(JXL_DEC_COLOR_ENCODING);
    JxlColorEncoding encoding{};
    const auto readEncoding = [&] {
      return askOfColor(jxl().JxlDecoderGetColorAsEncodedProfile, &encoding);
    };
    // Its enumerations are H.273's code points.
    const auto coded = [&] {
      return ColorMeaning::ofCodePoints(encoding.primaries, encoding.transfer_function);
    };
    if (ColorMeaning meaning = readEncoding() ? coded() : ColorMeaning(); meaning.hdr) {
      meaning.setPeakNits(info.intensity_target);
      return meaning;
    }
    // A lossy file holds absolute colours, which it can give as sRGB at no cost.
    JxlColorEncoding srgb{};
    srgb.color_space = info.num_color_channels == 1 ? JXL_COLOR_SPACE_GRAY : JXL_COLOR_SPACE_RGB;
    srgb.white_point = JXL_WHITE_POINT_D65;
    srgb.primaries = JXL_PRIMARIES_SRGB;
    srgb.transfer_function = JXL_TRANSFER_FUNCTION_SRGB;
    if (!info.uses_original_profile) check(jxl().JxlDecoderSetPreferredColorProfile(get(), &srgb));
    if (readEncoding() && encoding.transfer_function == srgb.transfer_function &&
        (encoding.color_space == JXL_COLOR_SPACE_GRAY || encoding.primaries == srgb.primaries)) {
      return {};
    }
    std::size_t size = 0;
    if (!askOfColor(jxl().JxlDecoderGetICCProfileSize, &size) || size > maxProfileBytes) return {};
    Bytes profile(size);
    if (!askOfColor(jxl().JxlDecoderGetColorAsICCProfile, profile.data(), size)) return {};
    return ColorMeaning::ofProfile(profile);
  }

 private:
  void expectNext(JxlDecoderStatus wanted) const {
    const JxlDecoderStatus status = next();
    if (status == JXL_DEC_NEED_MORE_INPUT) throwTruncated();
    if (status != wanted) throwDamagedJxl();
  }

  bool askOfColor(auto function, auto... results) const {
#if JPEGXL_MAJOR_VERSION == 0 && JPEGXL_MINOR_VERSION < 9
    return function(get(), nullptr, JXL_COLOR_PROFILE_TARGET_DATA, results...) == JXL_DEC_SUCCESS;
#else
    return function(get(), JXL_COLOR_PROFILE_TARGET_DATA, results...) == JXL_DEC_SUCCESS;
#endif
  }

  ImportedHandle<JxlDecoder, &Libjxl::JxlDecoderDestroy> decoder_{jxl().JxlDecoderCreate(nullptr)};
};

}  // namespace triptych::detail
