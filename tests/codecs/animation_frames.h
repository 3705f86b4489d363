#pragma once

#include "tests/support/images.h"

namespace triptych::test {

/// The corners of each frame, as `cornersOf` gives them.
inline std::vector<std::string> cornersOfFrames(const Animation& animation) {
  FrameReader reader(animation);
  std::vector<std::string> frames(animation.frameCount());
  for (int index = 0; std::string & corners : frames) corners = cornersOf(**reader.frame(index++));
  return frames;
}

}  // namespace triptych::test
