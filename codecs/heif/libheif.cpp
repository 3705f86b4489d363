#include "codecs/heif/libheif.h"

#include <libheif/heif.h>

#include <bit>

#include "codecs/heif/file.h"
#include "codecs/lazy_library.h"
#include "src/support/text.h"

namespace triptych::detail {
namespace {

struct Libheif : LazyLibrary {
  static constexpr std::string_view kPath = TRIPTYCH_HEIC_LIBRARY;
  // It is never deinitialised, since the program may use the library too.
  Libheif() : LazyLibrary("HEIC", kPath) { heif_init(nullptr); }
  TRIPTYCH_IMPORT(heif_init);
  TRIPTYCH_IMPORT(heif_context_alloc);
  TRIPTYCH_IMPORT(heif_context_free);
  TRIPTYCH_IMPORT(heif_context_get_primary_image_handle);
  TRIPTYCH_IMPORT(heif_context_read_from_memory_without_copy);
  TRIPTYCH_IMPORT(heif_context_set_max_decoding_threads);
  TRIPTYCH_IMPORT(heif_decode_image);
  TRIPTYCH_IMPORT(heif_image_get_bits_per_pixel_range);
  TRIPTYCH_IMPORT(heif_image_get_height);
  TRIPTYCH_IMPORT(heif_image_get_nclx_color_profile);
  TRIPTYCH_IMPORT(heif_image_get_plane_readonly);
  TRIPTYCH_IMPORT(heif_image_get_width);
  TRIPTYCH_IMPORT(heif_image_handle_release);
  TRIPTYCH_IMPORT(heif_image_has_channel);
  TRIPTYCH_IMPORT(heif_image_release);
  TRIPTYCH_IMPORT(heif_nclx_color_profile_free);
};

const Libheif& heif() { return imported<Libheif>(); }

void checkHeif(const heif_error& result) {
  if (result.code == heif_error_Ok) return;
  const std::string_view message = trim(result.message);
  // What libheif 1.18 says when no decoder is installed.
  constexpr int kPluginLoadingError = 11;
  if (result.code == heif_error_Unsupported_feature ||
      result.code == heif_error_Unsupported_filetype ||
      static_cast<int>(result.code) == kPluginLoadingError) {
    throwUnsupportedHeif(message);
  }
  if (result.code != heif_error_Memory_allocation_error) throwDamagedHeif(message);
  throw DecodeError(concat("HEIC: ", message), ErrorKind::TooLarge);
}

heif_chroma chromaOf(HeifLayout layout) {
  if (layout == HeifLayout::Luma) return heif_chroma_undefined;
  if (layout == HeifLayout::Rgba8) return heif_chroma_interleaved_RGBA;
  return std::endian::native == std::endian::little ? heif_chroma_interleaved_RRGGBBAA_LE
                                                    : heif_chroma_interleaved_RRGGBBAA_BE;
}

bool hasFullRange(const heif_image* image) {
  heif_color_profile_nclx* found = nullptr;
  (void)heif().heif_image_get_nclx_color_profile(image, &found);
  const ImportedHandle<heif_color_profile_nclx, &Libheif::heif_nclx_color_profile_free> codes(
      found);
  return !codes || codes->full_range_flag != 0;
}

}  // namespace

void loadLibheif() { (void)heif(); }

HeifPixels decodeWithLibheif(ByteView file, std::string_view type, HeifLayout layout) {
  const ImportedHandle<heif_context, &Libheif::heif_context_free> context(
      heif().heif_context_alloc());
  if (!context) throw std::bad_alloc();
  heif().heif_context_set_max_decoding_threads(context.get(), 0);
  const heif_error opened = heif().heif_context_read_from_memory_without_copy(
      context.get(), file.data(), file.size(), nullptr);
  // To libheif, an item of a type that it does not know is not there at all.
  if (opened.subcode == heif_suberror_Nonexisting_item_referenced && type != "hvc1")
    throwUnsupportedHeif(concat("libheif cannot read a picture of type '", type, "'"));
  checkHeif(opened);
  heif_image_handle* primary = nullptr;
  checkHeif(heif().heif_context_get_primary_image_handle(context.get(), &primary));
  const ImportedHandle<heif_image_handle, &Libheif::heif_image_handle_release> handle(primary);

  const bool isLuma = layout == HeifLayout::Luma;
  heif_image* decoded = nullptr;
  const heif_error result = heif().heif_decode_image(
      primary, &decoded, isLuma ? heif_colorspace_undefined : heif_colorspace_RGB, chromaOf(layout),
      nullptr);
  ImportedHandle<heif_image, &Libheif::heif_image_release> image(decoded);
  checkHeif(result);
  // Before 1.16 it makes RGB even so. By the identity matrix, green is then the luma.
  const heif_channel channel = !isLuma ? heif_channel_interleaved
                               : heif().heif_image_has_channel(decoded, heif_channel_Y)
                                   ? heif_channel_Y
                                   : heif_channel_G;
  int stride = 0;
  const std::uint8_t* rows = heif().heif_image_get_plane_readonly(decoded, channel, &stride);
  if (rows == nullptr) throwDamagedHeif("the picture is not as it was declared");
  return {{heif().heif_image_get_width(decoded, channel),
           heif().heif_image_get_height(decoded, channel)},
          heif().heif_image_get_bits_per_pixel_range(decoded, channel),
          rows,
          static_cast<std::size_t>(stride),
          channel != heif_channel_Y || hasFullRange(decoded),
          std::move(image)};
}

}  // namespace triptych::detail
