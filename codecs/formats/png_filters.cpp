#include "codecs/formats/png_filters.h"

#include <cstring>

// Highway compiles this file once for each instruction set, and picks one at run time.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codecs/formats/png_filters.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace triptych::detail::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

enum Filter { kNone, kSub, kUp, kAverage, kPaeth };

// The specification's tie-breaking, rearranged so that less of it waits for the pixel on the left.
template <Filter Kind, class Lanes>
HWY_INLINE Lanes predictLanes(Lanes left, Lanes above, Lanes corner) {
  if constexpr (Kind == kSub) return left;
  if constexpr (Kind == kAverage) return hn::ShiftRight<1>(hn::Add(left, above));
  const Lanes threshold = hn::Sub(hn::Sub(hn::Add(corner, hn::Add(corner, corner)), above), left);
  const Lanes low = hn::Min(left, above);
  const Lanes high = hn::Max(left, above);
  return hn::IfThenElse(hn::Gt(threshold, low),
                        hn::IfThenElse(hn::Gt(high, threshold), corner, low), high);
}

// Each pixel needs the one before it, so a vector holds the channels of just one pixel. Lanes
// beyond the pixel's own compute rubbish, which the next pixel overwrites.
template <Filter Kind>
void unfilterAlongRow(std::size_t step, std::size_t length,
                      const std::uint8_t* HWY_RESTRICT filtered,
                      const std::uint8_t* HWY_RESTRICT above, std::uint8_t* HWY_RESTRICT row) {
  const hn::CappedTag<std::int16_t, 4> wide;
  const hn::Rebind<std::uint8_t, decltype(wide)> narrow;
  const auto lowByte = hn::Set(wide, 255);
  for (std::size_t channel = 0; channel < step; channel += hn::Lanes(wide)) {
    auto left = hn::Zero(wide);
    auto corner = hn::Zero(wide);
    for (std::size_t at = channel; at < length; at += step) {
      const auto up = hn::PromoteTo(wide, hn::LoadU(narrow, above + at));
      const auto residual = hn::PromoteTo(wide, hn::LoadU(narrow, filtered + at));
      left = hn::And(hn::Add(residual, predictLanes<Kind>(left, up, corner)), lowByte);
      corner = up;
      hn::StoreU(hn::DemoteTo(narrow, left), narrow, row + at);
    }
  }
}

void unfilterRow(int filter, std::size_t step, std::size_t length, const std::uint8_t* filtered,
                 const std::uint8_t* above, std::uint8_t* row) {
  const hn::CappedTag<std::uint8_t, kPngRowSlack> bytes;
  switch (filter) {
    case kSub: return unfilterAlongRow<kSub>(step, length, filtered, above, row);
    case kAverage: return unfilterAlongRow<kAverage>(step, length, filtered, above, row);
    case kPaeth: return unfilterAlongRow<kPaeth>(step, length, filtered, above, row);
    case kUp:
      for (std::size_t at = 0; at < length; at += hn::Lanes(bytes)) {
        hn::StoreU(hn::Add(hn::LoadU(bytes, filtered + at), hn::LoadU(bytes, above + at)), bytes,
                   row + at);
      }
      return;
    default: std::memcpy(row, filtered, length);
  }
}

void expandRgb(const std::uint8_t* rgb, std::size_t pixelCount, std::uint8_t* rgba) {
  const hn::CappedTag<std::uint8_t, kPngRowSlack / 4> bytes;
  for (std::size_t pixel = 0; pixel < pixelCount; pixel += hn::Lanes(bytes)) {
    hn::Vec<decltype(bytes)> red, green, blue;
    hn::LoadInterleaved3(bytes, rgb + 3 * pixel, red, green, blue);
    hn::StoreInterleaved4(red, green, blue, hn::Set(bytes, 255), bytes, rgba + 4 * pixel);
  }
}

}  // namespace triptych::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace triptych::detail {

HWY_EXPORT(unfilterRow);
HWY_EXPORT(expandRgb);

void unfilterPngRow(int filter, int bytesPerPixel, std::size_t length, const std::uint8_t* filtered,
                    const std::uint8_t* above, std::uint8_t* row) {
  HWY_DYNAMIC_DISPATCH(unfilterRow)(filter, bytesPerPixel, length, filtered, above, row);
}

void expandRgbToRgba(const std::uint8_t* rgb, std::size_t pixelCount, std::uint8_t* rgba) {
  HWY_DYNAMIC_DISPATCH(expandRgb)(rgb, pixelCount, rgba);
}

}  // namespace triptych::detail
#endif
