#pragma once

#include <cstdint>
#include <span>

namespace triptych::detail {

/// How L*, a* and b* are spread over 16 bits.
struct LabCoding {
  float white;     ///< The value of L* 100.
  float neutral;   ///< Of a* or b* 0.
  float unitStep;  ///< From there to 1.
  /// Lab's white is otherwise taken for D50, as in ICC profiles. Either becomes sRGB's.
  bool isUnderD65 = false;
};

/// Turns pixels of L*, a*, b* and alpha into sRGB's primaries in linear light.
void labToLinearSrgb(std::span<std::uint16_t> pixels, const LabCoding& coding);

}  // namespace triptych::detail
