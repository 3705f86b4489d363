#include "codecs/pixels/color_profile.h"

#include <lcms2.h>

#include <algorithm>
#include <cmath>

#include "src/support/c_handle.h"

namespace triptych::detail {

bool isNearSrgb(const Primaries& primaries) {
  return std::ranges::all_of(
      std::initializer_list<Chromaticity Primaries::*>{&Primaries::white, &Primaries::red,
                                                       &Primaries::green, &Primaries::blue},
      [&](auto point) {
        return std::abs((primaries.*point).x - (kSrgbPrimaries.*point).x) < 0.002 &&
               std::abs((primaries.*point).y - (kSrgbPrimaries.*point).y) < 0.002;
      });
}

Bytes makeRgbProfile(const Primaries& primaries, std::optional<double> gamma) {
  if (primaries.white.y <= 0 || (gamma && (*gamma < 0.05 || *gamma > 20))) return {};
  constexpr int kSrgbCurveType = 4;
  constexpr double kSrgbCurve[] = {2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045};
  const CHandle<cmsToneCurve, cmsFreeToneCurve> curve(
      gamma ? cmsBuildGamma(nullptr, *gamma)
            : cmsBuildParametricToneCurve(nullptr, kSrgbCurveType, kSrgbCurve));
  if (!curve) return {};

  const auto xyY = [](Chromaticity point) { return cmsCIExyY{point.x, point.y, 1}; };
  const cmsCIExyY white = xyY(primaries.white);
  const cmsCIExyYTRIPLE corners{xyY(primaries.red), xyY(primaries.green), xyY(primaries.blue)};
  cmsToneCurve* const curves[] = {curve.get(), curve.get(), curve.get()};
  const CHandle<void, cmsCloseProfile> profile(cmsCreateRGBProfile(&white, &corners, curves));
  cmsUInt32Number length = 0;
  if (!profile || !cmsSaveProfileToMem(profile.get(), nullptr, &length)) return {};
  Bytes bytes(length);
  if (!cmsSaveProfileToMem(profile.get(), bytes.data(), &length)) return {};

  // Without its creation time the profile is the same each time, and so finds its built transform.
  constexpr std::ptrdiff_t kTimeOffset = 24;
  std::fill_n(bytes.begin() + kTimeOffset, sizeof(cmsDateTimeNumber), 0);
  return bytes;
}

}  // namespace triptych::detail
