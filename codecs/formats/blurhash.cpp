#include <array>

#include "codecs/caught.h"
#include "codecs/pixels/cosine_plane.h"
#include "triptych/placeholder.h"

namespace triptych {
namespace {

int fromBase83(std::string_view digits) {
  constexpr std::string_view kAlphabet =
      "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz#$%*+,-.:;=?@[]^_{|}~";
  int value = 0;
  for (const char letter : digits) {
    const std::size_t digit = kAlphabet.find(letter);
    if (digit == std::string_view::npos)
      throw DecodeError("the BlurHash has a character that is not base 83");
    value = value * 83 + static_cast<int>(digit);
  }
  return value;
}

double srgbToLinear(double value) {
  return value <= 0.04045 ? value / 12.92 : std::pow((value + 0.055) / 1.055, 2.4);
}

double linearToSrgb(double value) {
  return value <= 0.0031308 ? value * 12.92 : 1.055 * std::pow(value, 1 / 2.4) - 0.055;
}

std::array<std::vector<detail::CosineTerm>, 3> parseBlurHash(std::string_view hash) {
  const int shape = fromBase83(hash.substr(0, 1));
  const int columns = shape % 9 + 1;
  const int termCount = columns * (shape / 9 + 1);
  if (std::ssize(hash) != 4 + 2 * termCount) throw DecodeError("the BlurHash has the wrong length");
  const double strongest = (fromBase83(hash.substr(1, 1)) + 1) / 166.0;
  const int average = fromBase83(hash.substr(2, 4));

  std::array<std::vector<detail::CosineTerm>, 3> channels;
  constexpr int kPlaceValues[] = {19 * 19, 19, 1};
  for (int channel = 0; channel < 3; ++channel) {
    channels[channel].push_back(
        {0, 0, srgbToLinear((average >> (16 - 8 * channel) & 255) / 255.0)});
    for (int term = 1; term < termCount; ++term) {
      const int level = fromBase83(hash.substr(4 + 2 * term, 2)) / kPlaceValues[channel] % 19;
      const double root = (level - 9) / 9.0;
      channels[channel].push_back(
          {term % columns, term / columns, root * std::abs(root) * strongest});
    }
  }
  return channels;
}

}  // namespace

Result<BitmapPtr> decodeBlurHash(std::string_view hash, Size size) {
  auto bitmap = std::make_shared<Bitmap>(size);
  return detail::caught([&]() -> BitmapPtr {
    const auto channels = parseBlurHash(hash);
    std::ranges::fill(bitmap->pixels(), 255);
    for (std::size_t channel = 0; channel < 3; ++channel) {
      const std::vector<double> plane = detail::sumCosines(channels[channel], size, 0);
      for (std::size_t pixel = 0; pixel < plane.size(); ++pixel) {
        bitmap->pixels()[4 * pixel + channel] = detail::unitToByte(linearToSrgb(plane[pixel]));
      }
    }
    return bitmap;
  });
}

}  // namespace triptych
