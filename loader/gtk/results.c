#include "loader/gtk/results.h"

GError* new_error(const triptych_error* error) {
  const triptych_code code = triptych_error_code(error);
  const char* message = triptych_error_message(error);
  if (code == TRIPTYCH_ERROR_CANCELLED)
    return g_error_new_literal(G_IO_ERROR, G_IO_ERROR_CANCELLED, message);
  return g_error_new_literal(TRIPTYCH_GTK_ERROR, code, message);
}

gboolean check_call(gboolean succeeded, GError** error) {
  if (!succeeded) g_propagate_error(error, new_error(triptych_last_error()));
  return succeeded;
}

static void release_image(gpointer image) { triptych_image_unref(image); }

GdkTexture* new_texture(triptych_image* image) {
  const int height = triptych_image_height(image);
  const size_t stride = triptych_image_stride(image);
  g_autoptr(GBytes) pixels =
      g_bytes_new_with_free_func(triptych_image_pixels(image), stride * (size_t)height,
                                 release_image, triptych_image_ref(image));
  return gdk_memory_texture_new(triptych_image_width(image), height,
                                GDK_MEMORY_B8G8R8A8_PREMULTIPLIED, pixels, stride);
}
