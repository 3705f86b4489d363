/* Triptych for GTK 4: a widget and a paintable that show an image from a URL. Link triptych::gtk4,
 * or pkg-config's triptych-gtk4. Other languages import TriptychGtk 1.0. docs/gtk.md is the guide.
 *
 *     gtk_box_append(box, triptych_gtk_picture_new("https://example.com/a.jpg"));
 *
 * Views belong to GTK's thread. A loader is thread-safe, and a request is for one thread at a time.
 * The ABI is kept for good. */
#ifndef TRIPTYCH_GTK_H
#define TRIPTYCH_GTK_H

#include <gtk/gtk.h>

G_BEGIN_DECLS
#pragma GCC visibility push(default)
/* NOLINTBEGIN(readability-identifier-naming, modernize-*, bugprone-reserved-identifier) */

/**
 * triptych_gtk_init:
 *
 * Registers the types. Call it before reading a `GtkBuilder` file that names them.
 */
void triptych_gtk_init(void);

/**
 * TriptychGtkError:
 * @TRIPTYCH_GTK_ERROR_INVALID_ARGUMENT: An argument, or a property of the loader, is not valid.
 * @TRIPTYCH_GTK_ERROR_INVALID_URL: The URL or a header is malformed, or the scheme is unknown.
 * @TRIPTYCH_GTK_ERROR_NETWORK: The host was not found, or the connection failed.
 * @TRIPTYCH_GTK_ERROR_TIMEOUT: The server took too long.
 * @TRIPTYCH_GTK_ERROR_TLS: The handshake failed, or the certificate is not trusted.
 * @TRIPTYCH_GTK_ERROR_HTTP: The server answered with an error, whose status is in the message.
 * @TRIPTYCH_GTK_ERROR_UNSUPPORTED: The data is not in a format that this build decodes.
 * @TRIPTYCH_GTK_ERROR_CORRUPT: The data is damaged or cut short.
 * @TRIPTYCH_GTK_ERROR_TOO_LARGE: A limit was exceeded.
 * @TRIPTYCH_GTK_ERROR_NOT_CACHED: A cache-only request found nothing.
 * @TRIPTYCH_GTK_ERROR_BLOCKED: A guard refused it, or its proxy could not be found.
 * @TRIPTYCH_GTK_ERROR_IO: A file could not be read or written.
 *
 * The codes of the error domain. A cancelled call gives %G_IO_ERROR_CANCELLED instead.
 */
typedef enum {
  TRIPTYCH_GTK_ERROR_INVALID_ARGUMENT = 1,
  TRIPTYCH_GTK_ERROR_INVALID_URL = 2,
  TRIPTYCH_GTK_ERROR_NETWORK = 3,
  TRIPTYCH_GTK_ERROR_TIMEOUT = 4,
  TRIPTYCH_GTK_ERROR_TLS = 5,
  TRIPTYCH_GTK_ERROR_HTTP = 6,
  TRIPTYCH_GTK_ERROR_UNSUPPORTED = 7,
  TRIPTYCH_GTK_ERROR_CORRUPT = 8,
  TRIPTYCH_GTK_ERROR_TOO_LARGE = 9,
  TRIPTYCH_GTK_ERROR_NOT_CACHED = 10,
  TRIPTYCH_GTK_ERROR_BLOCKED = 11,
  TRIPTYCH_GTK_ERROR_IO = 12
} TriptychGtkError;
#define TRIPTYCH_GTK_TYPE_ERROR (triptych_gtk_error_get_type())
GType triptych_gtk_error_get_type(void);
#define TRIPTYCH_GTK_ERROR (triptych_gtk_error_quark())
GQuark triptych_gtk_error_quark(void);

/**
 * TriptychGtkCachePolicy:
 * @TRIPTYCH_GTK_CACHE_POLICY_DEFAULT: Follows the server's rules, as a browser does.
 * @TRIPTYCH_GTK_CACHE_POLICY_REVALIDATE: Asks the server even about a fresh copy.
 * @TRIPTYCH_GTK_CACHE_POLICY_RELOAD: Downloads again.
 * @TRIPTYCH_GTK_CACHE_POLICY_CACHE_ONLY: Never uses the network. A stale copy will do.
 * @TRIPTYCH_GTK_CACHE_POLICY_IGNORE_SERVER_RULES: Keeps every image, and any copy will do.
 *
 * When a cached copy is used. A view asks afresh only for its first size.
 */
typedef enum {
  TRIPTYCH_GTK_CACHE_POLICY_DEFAULT = 0,
  TRIPTYCH_GTK_CACHE_POLICY_REVALIDATE = 1,
  TRIPTYCH_GTK_CACHE_POLICY_RELOAD = 2,
  TRIPTYCH_GTK_CACHE_POLICY_CACHE_ONLY = 3,
  TRIPTYCH_GTK_CACHE_POLICY_IGNORE_SERVER_RULES = 4
} TriptychGtkCachePolicy;
#define TRIPTYCH_GTK_TYPE_CACHE_POLICY (triptych_gtk_cache_policy_get_type())
GType triptych_gtk_cache_policy_get_type(void);

/**
 * TriptychGtkFit:
 * @TRIPTYCH_GTK_FIT_FILL: Stretched to the box.
 * @TRIPTYCH_GTK_FIT_CONTAIN: Inside the box, keeping its shape.
 * @TRIPTYCH_GTK_FIT_COVER: Scaled to cover the box, and cut.
 * @TRIPTYCH_GTK_FIT_SCALE_DOWN: Inside the box, and never enlarged.
 *
 * How an image goes into a box. These are the values of `GtkContentFit`, which some bindings lack.
 */
typedef enum {
  TRIPTYCH_GTK_FIT_FILL = 0,
  TRIPTYCH_GTK_FIT_CONTAIN = 1,
  TRIPTYCH_GTK_FIT_COVER = 2,
  TRIPTYCH_GTK_FIT_SCALE_DOWN = 3
} TriptychGtkFit;
#define TRIPTYCH_GTK_TYPE_FIT (triptych_gtk_fit_get_type())
GType triptych_gtk_fit_get_type(void);

/**
 * TriptychGtkStatus:
 * @TRIPTYCH_GTK_STATUS_EMPTY: It has no source.
 * @TRIPTYCH_GTK_STATUS_LOADING: It is loading, or will once it is near enough to be seen.
 * @TRIPTYCH_GTK_STATUS_READY: It shows its image.
 * @TRIPTYCH_GTK_STATUS_FAILED: Its `error` property says why.
 *
 * How far a view has got.
 */
typedef enum {
  TRIPTYCH_GTK_STATUS_EMPTY = 0,
  TRIPTYCH_GTK_STATUS_LOADING = 1,
  TRIPTYCH_GTK_STATUS_READY = 2,
  TRIPTYCH_GTK_STATUS_FAILED = 3
} TriptychGtkStatus;
#define TRIPTYCH_GTK_TYPE_STATUS (triptych_gtk_status_get_type())
GType triptych_gtk_status_get_type(void);

/**
 * TriptychGtkRequest:
 *
 * What to load, when a URL is not enough. Whatever takes a request copies it.
 */
typedef struct TriptychGtkRequest TriptychGtkRequest;
#define TRIPTYCH_GTK_TYPE_REQUEST (triptych_gtk_request_get_type())
GType triptych_gtk_request_get_type(void);

/**
 * triptych_gtk_request_new:
 * @url: An http, https or data URL. It never names a file, so a stranger's string is safe here.
 *
 * Returns: (transfer full): A request. If the URL is malformed, its load fails.
 */
TriptychGtkRequest* triptych_gtk_request_new(const char* url);

/**
 * triptych_gtk_request_new_for_file:
 * @file: A file that has a local path, a resource, or an http or https URI.
 *
 * Returns: (transfer full): A request. For any other file, its load fails.
 */
TriptychGtkRequest* triptych_gtk_request_new_for_file(GFile* file);
TriptychGtkRequest* triptych_gtk_request_copy(const TriptychGtkRequest* self);
void triptych_gtk_request_free(TriptychGtkRequest* self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(TriptychGtkRequest, triptych_gtk_request_free)

/**
 * triptych_gtk_request_set_header:
 * @self: The request.
 * @name: Such as "Authorization".
 * @value: The whole value.
 *
 * Replaces any header of that name. A credential never follows a redirect to another origin.
 */
void triptych_gtk_request_set_header(TriptychGtkRequest* self, const char* name, const char* value);

/**
 * triptych_gtk_request_set_cache_key:
 * @self: The request.
 * @key: It is written to disk, and everyone who gives it shares the image.
 *
 * Identifies the image in place of its URL and credentials: for signed URLs and tokens that change.
 */
void triptych_gtk_request_set_cache_key(TriptychGtkRequest* self, const char* key);
void triptych_gtk_request_set_cache_policy(TriptychGtkRequest* self, TriptychGtkCachePolicy policy);

/**
 * TriptychGtkLoader:
 *
 * Holds the caches and the connections. Its properties can be set only as it is made. If one is not
 * valid, every load fails, and says why.
 */
#define TRIPTYCH_GTK_TYPE_LOADER (triptych_gtk_loader_get_type())
G_DECLARE_FINAL_TYPE(TriptychGtkLoader, triptych_gtk_loader, TRIPTYCH_GTK, LOADER, GObject)

/**
 * triptych_gtk_get_default_loader:
 *
 * The loader of views that are given none. Unless you have set one, it is made on first use.
 *
 * Returns: (transfer none): The loader.
 */
TriptychGtkLoader* triptych_gtk_get_default_loader(void);

/**
 * triptych_gtk_set_default_loader:
 * @loader: (nullable): The new default, or nothing to let go of the old one.
 *
 * Applies to the sources that views start on from now. Call it before other threads ask for one.
 */
void triptych_gtk_set_default_loader(TriptychGtkLoader* loader);

/**
 * triptych_gtk_loader_load_async:
 * @self: The loader.
 * @request: What to load.
 * @width: The box to fit, in device pixels, or 0 for no limit.
 * @height: Likewise.
 * @fit: With `cover` or `fill`, the texture is exactly the box.
 * @cancellable: (nullable): Stops the work, unless another load shares it.
 * @callback: (scope async) (nullable): Called in this thread's default main context.
 * @user_data: For @callback.
 *
 * Loads a texture. Of an animation, that is the first frame.
 */
void triptych_gtk_loader_load_async(TriptychGtkLoader* self, const TriptychGtkRequest* request,
                                    int width, int height, TriptychGtkFit fit,
                                    GCancellable* cancellable, GAsyncReadyCallback callback,
                                    gpointer user_data);

/**
 * triptych_gtk_loader_load_finish:
 * @self: The loader.
 * @result: What the callback was given.
 * @error: Gets the cause of a failure.
 *
 * Returns: (transfer full): The texture, which shares its pixels with the memory cache.
 */
GdkTexture* triptych_gtk_loader_load_finish(TriptychGtkLoader* self, GAsyncResult* result,
                                            GError** error);

/**
 * triptych_gtk_loader_evict:
 * @self: The loader.
 * @request: Names the image by its URL or its cache key.
 * @error: Gets the cause of a failure.
 *
 * Removes every size of an image from the caches. It waits for the disk. Views keep what they show.
 *
 * Returns: Whether it succeeded.
 */
gboolean triptych_gtk_loader_evict(TriptychGtkLoader* self, const TriptychGtkRequest* request,
                                   GError** error);

/**
 * triptych_gtk_loader_clear:
 * @self: The loader.
 * @error: Gets the cause of a failure.
 *
 * Empties the caches, as when a user signs out. It waits for the disk. Views keep what they show.
 *
 * Returns: Whether it succeeded.
 */
gboolean triptych_gtk_loader_clear(TriptychGtkLoader* self, GError** error);

/**
 * TriptychGtkView:
 *
 * The properties that the widget and the paintable share. Only they implement it.
 */
#define TRIPTYCH_GTK_TYPE_VIEW (triptych_gtk_view_get_type())
G_DECLARE_INTERFACE(TriptychGtkView, triptych_gtk_view, TRIPTYCH_GTK, VIEW, GObject)

/**
 * triptych_gtk_view_set_url:
 * @self: The view.
 * @url: (nullable): An http, https or data URL. Nothing, or "", empties the view.
 *
 * Drops the old picture at once, unless the URL is the same.
 */
void triptych_gtk_view_set_url(TriptychGtkView* self, const char* url);
TriptychGtkStatus triptych_gtk_view_get_status(TriptychGtkView* self);

/**
 * triptych_gtk_view_reload:
 * @self: The view.
 *
 * Asks the server again, even about a fresh copy or a recent failure. A picture stays meanwhile.
 */
void triptych_gtk_view_reload(TriptychGtkView* self);

/**
 * TriptychGtkPicture:
 *
 * A widget that shows an image. It loads at its own size in device pixels, once it is mapped and
 * within a page of being seen. Its CSS node is `picture`, and its accessible role is `img`.
 */
#define TRIPTYCH_GTK_TYPE_PICTURE (triptych_gtk_picture_get_type())
G_DECLARE_FINAL_TYPE(TriptychGtkPicture, triptych_gtk_picture, TRIPTYCH_GTK, PICTURE, GtkWidget)

/**
 * triptych_gtk_picture_new:
 * @url: (nullable): What to show.
 *
 * Returns: The widget.
 */
GtkWidget* triptych_gtk_picture_new(const char* url);

/**
 * TriptychGtkPaintable:
 *
 * An image for a `GtkPicture`, a `GtkImage`, an avatar or your own drawing. It loads when it is
 * drawn, at that size in device pixels. With a `fit` of `cover` or `fill` it has no size of
 * its own. Otherwise it has the original's, once that has loaded.
 */
#define TRIPTYCH_GTK_TYPE_PAINTABLE (triptych_gtk_paintable_get_type())
G_DECLARE_FINAL_TYPE(TriptychGtkPaintable, triptych_gtk_paintable, TRIPTYCH_GTK, PAINTABLE, GObject)

/**
 * triptych_gtk_paintable_new:
 * @url: (nullable): What to show.
 *
 * Returns: (transfer full): The paintable.
 */
TriptychGtkPaintable* triptych_gtk_paintable_new(const char* url);

/* NOLINTEND(readability-identifier-naming, modernize-*, bugprone-reserved-identifier) */
#pragma GCC visibility pop
G_END_DECLS

#endif
