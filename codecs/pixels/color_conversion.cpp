#include "codecs/pixels/color_conversion.h"

#include <lcms2.h>

#include <array>
#include <cstring>
#include <numeric>

#include "codecs/byte_reader.h"
#include "src/support/c_handle.h"
#include "triptych/lru_cache.h"

namespace triptych::detail {
namespace {

using Profile = CHandle<void, cmsCloseProfile>;
/// Null when there is nothing to do: the profile is broken, or equals sRGB.
using Transform = std::shared_ptr<void>;

constexpr std::size_t kTransformCacheBytes = std::size_t{16} << 20;
constexpr std::size_t kBytesOfABuiltTransform = std::size_t{256} << 10;

bool isProfileFor(std::string_view colorSpace, ByteView profile) {
  return hasSignature(profile, colorSpace, 16);
}

// Dozens of profiles mean sRGB, so judge by effect rather than by name.
bool changesNothing(cmsHTRANSFORM transform) {
  Bytes probe;
  const auto add = [&](int red, int green, int blue) {
    for (const int value : {red, green, blue, 255})
      probe.push_back(static_cast<std::uint8_t>(value));
  };
  for (int grey = 0; grey < 256; ++grey) add(grey, grey, grey);
  for (int index = 0; index < 216; ++index)
    add(index / 36 * 51, index / 6 % 6 * 51, index % 6 * 51);
  Bytes converted = probe;
  cmsDoTransform(transform, converted.data(), converted.data(),
                 static_cast<cmsUInt32Number>(probe.size() / 4));
  return std::ranges::equal(probe, converted, [](int a, int b) { return std::abs(a - b) <= 1; });
}

Transform buildTransform(ByteView bytes) {
  const Profile source(
      cmsOpenProfileFromMem(bytes.data(), static_cast<cmsUInt32Number>(bytes.size())));
  const Profile srgb(cmsCreate_sRGBProfile());
  if (!source || !srgb) return nullptr;
  const bool rgb = isProfileFor("RGB ", bytes);
  const cmsUInt32Number input = rgb                           ? TYPE_RGBA_8
                                : isProfileFor("CMYK", bytes) ? TYPE_CMYK_8_REV
                                                              : TYPE_GRAY_8;
  // Without its one-pixel cache, a transform can be shared by threads.
  // lcms2's shortcut for grey is coarse in the shadows, and only 256 levels are ever converted.
  const cmsUInt32Number flags = cmsFLAGS_NOCACHE | (input == TYPE_GRAY_8 ? cmsFLAGS_NOOPTIMIZE : 0);
  cmsHTRANSFORM built =
      cmsCreateTransform(source.get(), input, srgb.get(), TYPE_RGBA_8, INTENT_PERCEPTUAL, flags);
  if (built == nullptr) return nullptr;
  const Transform transform(built, cmsDeleteTransform);
  return rgb && changesNothing(built) ? nullptr : transform;
}

Transform transformFor(ByteView profile) {
  // Never destroyed, so that a static loader's workers can finish while the process exits.
  static auto* const cache = new LruCache<std::string, Transform>(
      kTransformCacheBytes,
      {.sizeOf =
           [](const std::string& key, const Transform& transform) {
             return key.size() + (transform ? kBytesOfABuiltTransform : 0);
           },
       .create =
           [](const std::string& key) { return std::optional(buildTransform(asBytes(key))); }});
  return cache->get(std::string(asText(profile))).value_or(nullptr);
}

// lcms2 leaves the fourth byte of each output pixel as it was.
void transformRows(cmsHTRANSFORM transform, Bitmap& bitmap) {
  for (int y = 0; y < bitmap.height(); ++y) {
    cmsDoTransform(transform, bitmap.row(y).data(), bitmap.row(y).data(), bitmap.width());
  }
}

void convertGrey(cmsHTRANSFORM transform, Bitmap& bitmap) {
  std::array<std::uint8_t, 256> levels{};
  std::iota(levels.begin(), levels.end(), 0);
  std::array<std::array<std::uint8_t, 4>, 256> colors{};
  cmsDoTransform(transform, levels.data(), colors.data(), 256);
  const std::span<std::uint8_t> pixels = bitmap.pixels();
  for (std::size_t at = 0; at < pixels.size(); at += 4)
    std::memcpy(&pixels[at], &colors[pixels[at]], 3);
}

}  // namespace

CmykConverter::CmykConverter(ByteView profile)
    : transform_(isProfileFor("CMYK", profile) ? transformFor(profile) : nullptr) {}

void CmykConverter::convert(std::span<std::uint8_t> pixels) const {
  if (transform_) {
    cmsDoTransform(transform_.get(), pixels.data(), pixels.data(),
                   static_cast<cmsUInt32Number>(pixels.size() / 4));
  }
  for (std::size_t at = 0; at < pixels.size(); at += 4) {
    const int lightness = std::exchange(pixels[at + 3], 255);
    if (transform_) continue;
    for (std::uint8_t& value : pixels.subspan(at, 3))
      value = static_cast<std::uint8_t>((value * lightness + 127) / 255);
  }
}

void convertToSrgb(Bitmap& bitmap, const ImageHeader& header) {
  const ByteView profile = header.iccProfile;
  if (header.channels == Channels::Cmyk) {
    const CmykConverter converter(profile);
    for (int y = 0; y < bitmap.height(); ++y) converter.convert(bitmap.row(y));
  } else if (header.grey && isProfileFor("GRAY", profile)) {
    if (const Transform transform = transformFor(profile)) convertGrey(transform.get(), bitmap);
  } else if (isProfileFor("RGB ", profile)) {
    if (const Transform transform = transformFor(profile)) transformRows(transform.get(), bitmap);
  }
}

}  // namespace triptych::detail
