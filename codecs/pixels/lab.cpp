#include "codecs/pixels/lab.h"

#include <algorithm>

namespace triptych::detail {

void labToLinearSrgb(std::span<std::uint16_t> pixels, const LabCoding& coding) {
  // From X, Y and Z as shares of white's, so each row sums to 1. D50's has Bradford's adaptation.
  constexpr float kFromD50[3][3] = {{3.02173F, -1.61687F, -0.40486F},
                                    {-0.94375F, 1.91614F, 0.02761F},
                                    {0.06937F, -0.22899F, 1.15962F}};
  constexpr float kFromD65[3][3] = {{3.07996F, -1.53714F, -0.54282F},
                                    {-0.92126F, 1.87601F, 0.04525F},
                                    {0.05289F, -0.20403F, 1.15114F}};
  const auto& mixing = coding.isUnderD65 ? kFromD65 : kFromD50;
  const auto light = [](float root) {
    constexpr float kKnee = 6.0F / 29;
    return root > kKnee ? root * root * root : 3 * kKnee * kKnee * (root - 4.0F / 29);
  };
  const float perWhite = 100 / coding.white, perUnit = 1 / coding.unitStep;
  for (std::size_t at = 0; at < pixels.size(); at += 4) {
    const auto opponent = [&](std::size_t index) {
      return (static_cast<float>(pixels[at + index]) - coding.neutral) * perUnit;
    };
    const float root = (static_cast<float>(pixels[at]) * perWhite + 16) / 116;
    const float x = light(root + opponent(1) / 500), y = light(root),
                z = light(root - opponent(2) / 200);
    for (std::size_t channel = 0; channel < 3; ++channel) {
      const auto& [fromX, fromY, fromZ] = mixing[channel];
      const float value = std::clamp(fromX * x + fromY * y + fromZ * z, 0.0F, 1.0F);
      pixels[at + channel] = static_cast<std::uint16_t>(static_cast<int>(value * 131'070 + 1) / 2);
    }
  }
}

}  // namespace triptych::detail
