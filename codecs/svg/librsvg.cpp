#include "codecs/svg/librsvg.h"

#include <librsvg/rsvg.h>

#include <bit>

#include "codecs/lazy_library.h"
#include "codecs/svg/source.h"
#include "src/support/text.h"

namespace triptych::detail {
namespace {

struct Librsvg : LazyLibrary {
  static constexpr std::string_view kPath = TRIPTYCH_SVG_LIBRARY;
  Librsvg() : LazyLibrary("SVG", kPath) {}
  TRIPTYCH_IMPORT(cairo_create);
  TRIPTYCH_IMPORT(cairo_destroy);
  TRIPTYCH_IMPORT(cairo_image_surface_create_for_data);
  TRIPTYCH_IMPORT(cairo_scale);
  TRIPTYCH_IMPORT(cairo_surface_destroy);
  TRIPTYCH_IMPORT(cairo_translate);
  TRIPTYCH_IMPORT(g_error_free);
  TRIPTYCH_IMPORT(g_memory_input_stream_new_from_data);
  TRIPTYCH_IMPORT(g_object_unref);
  TRIPTYCH_IMPORT(rsvg_handle_new_from_stream_sync);
  TRIPTYCH_IMPORT(rsvg_handle_render_document);
  TRIPTYCH_IMPORT(rsvg_handle_set_dpi);
};

const Librsvg& rsvg() { return imported<Librsvg>(); }

[[noreturn]] void throwRsvgError(GError* given) {
  const ImportedHandle<GError, &Librsvg::g_error_free> error(given);
  const std::string_view message = trim(error ? error->message : "it cannot be drawn");
  const auto says = [&](std::initializer_list<std::string_view> signs) {
    return std::ranges::any_of(signs, [&](auto sign) { return contains(message, sign); });
  };
  // librsvg has one code for all its errors.
  throw DecodeError(concat("SVG: ", message),
                    says({"exceeded", "more than", "memory", "Huge", "too big", "too long"})
                        ? ErrorKind::TooLarge
                    : says({"nsupported encoding"}) ? ErrorKind::Unsupported
                                                    : ErrorKind::Corrupt);
}

}  // namespace

void loadLibrsvg() { (void)rsvg(); }

// With no base URL, librsvg follows no reference but a `data:` one. It has no scripting at all.
Bitmap drawWithLibrsvg(std::string_view text, SvgArea viewport, const ReadWindow& window) {
  GError* error = nullptr;
  const ImportedHandle<GInputStream, &Librsvg::g_object_unref> stream(
      rsvg().g_memory_input_stream_new_from_data(text.data(), std::ssize(text), nullptr));
  // Its XML parser would otherwise stop at 10 MB, which a few photos are.
  const RsvgHandleFlags flags =
      cannotExpand(text) ? RSVG_HANDLE_FLAG_UNLIMITED : RSVG_HANDLE_FLAGS_NONE;
  const ImportedHandle<RsvgHandle, &Librsvg::g_object_unref> document(
      rsvg().rsvg_handle_new_from_stream_sync(stream.get(), nullptr, flags, nullptr, &error));
  if (!document) throwRsvgError(error);
  rsvg().rsvg_handle_set_dpi(document.get(), 96);

  static_assert(std::endian::native == std::endian::little, "Cairo's pixels are then BGRA");
  Bitmap bitmap(window.output, PixelFormat::BgraPremultiplied);
  std::ranges::fill(bitmap.pixels(), 0);
  const ImportedHandle<cairo_surface_t, &Librsvg::cairo_surface_destroy> surface(
      rsvg().cairo_image_surface_create_for_data(bitmap.pixels().data(), CAIRO_FORMAT_ARGB32,
                                                 bitmap.width(), bitmap.height(),
                                                 static_cast<int>(bitmap.stride())));
  const ImportedHandle<cairo_t, &Librsvg::cairo_destroy> pen(rsvg().cairo_create(surface.get()));
  rsvg().cairo_scale(pen.get(), bitmap.width() / window.width, bitmap.height() / window.height);
  rsvg().cairo_translate(pen.get(), -window.left, -window.top);
  const RsvgRectangle whole{0, 0, viewport.width, viewport.height};
  if (!rsvg().rsvg_handle_render_document(document.get(), pen.get(), &whole, &error))
    throwRsvgError(error);
  return bitmap;
}

}  // namespace triptych::detail
