// The C API's results, as GLib's and GDK's types. Thread-safe.
#pragma once

#include "triptych/c.h"
#include "triptych/gtk.h"

G_DEFINE_AUTOPTR_CLEANUP_FUNC(triptych_options, triptych_options_free)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(triptych_request, triptych_request_free)

GError* new_error(const triptych_error* error);
// Sets `error` from the C API's last one unless `succeeded`, which it returns.
gboolean check_call(gboolean succeeded, GError** error);

// It shares the pixels, which must be premultiplied BGRA, and keeps the image alive.
GdkTexture* new_texture(triptych_image* image);
