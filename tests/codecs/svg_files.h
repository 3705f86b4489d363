#pragma once

#include "src/support/base64.h"
#include "tests/support/basics.h"
#include "tests/support/images.h"

namespace triptych::test {

inline constexpr std::string_view kQuarters =
    R"(<path d="M0 0h2v1H0z" fill="red"/><path d="M2 0h2v1H2z" fill="lime"/>)"
    R"(<path d="M0 1h2v1H0z" fill="blue"/><path d="M2 1h2v1H2z" fill="white"/>)";
inline constexpr std::string_view kSvgRoot = R"(width="40" height="20" viewBox="0 0 4 2")";

inline std::string svg(std::string_view inside, std::string_view root = kSvgRoot) {
  return concat(R"(<svg xmlns="http://www.w3.org/2000/svg" )", root, '>', inside, "</svg>");
}

inline std::string dataUrl(const std::string& file, std::string_view label = "image/png") {
  return concat("data:", label, ";base64,", detail::encodeBase64(asBytes(file)));
}

/// Or else the error's message.
inline std::string cornersOfSvg(std::string_view inside, std::string_view moreOfRoot = "") {
  const Result<DecodedImage> image = decodeText(svg(inside, concat(kSvgRoot, ' ', moreOfRoot)));
  return image ? cornersOf(*image->bitmap) : image.error().message;
}

}  // namespace triptych::test
