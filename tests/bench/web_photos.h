#pragma once

#include "tests/support/basics.h"
#include "tests/support/images.h"

namespace triptych::test {

/// The folder's JPEGs, saved again with sides from `leastSide` to 1,400 pixels more.
inline std::vector<std::string> webSizedPhotos(const fs::path& folder, int leastSide) {
  std::vector<std::string> photos;
  for (const std::string& name : filesIn(folder)) {
    const int side = leastSide + static_cast<int>(photos.size() * 3 % 8 * 200);
    const Result<DecodedImage> image = decodeText(readFile(folder / name), {Size{side, side}});
    if (image && image->original.format == "jpeg")
      photos.push_back(encoded(*image->bitmap, FileFormat::Jpeg, 80));
  }
  if (photos.empty()) throw std::runtime_error("the folder needs JPEGs");
  return photos;
}

}  // namespace triptych::test
