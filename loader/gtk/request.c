#include "loader/gtk/request.h"

G_DEFINE_BOXED_TYPE(TriptychGtkRequest, triptych_gtk_request, triptych_gtk_request_copy,
                    triptych_gtk_request_free)

static TriptychGtkRequest* wrap_request(triptych_request* request) {
  TriptychGtkRequest* self = g_new0(TriptychGtkRequest, 1);
  self->request = request;
  check_call(request != NULL, &self->error);
  return self;
}

static TriptychGtkRequest* new_failing_request(int code, const char* message) {
  TriptychGtkRequest* self = g_new0(TriptychGtkRequest, 1);
  self->error = g_error_new_literal(TRIPTYCH_GTK_ERROR, code, message);
  return self;
}

// The URI is the key, so that each row of a list does not decode the same resource again.
static TriptychGtkRequest* new_resource_request(GFile* file, const char* uri) {
  g_autoptr(GError) error = NULL;
  g_autoptr(GBytes) bytes = g_file_load_bytes(file, NULL, NULL, &error);
  if (bytes == NULL) return new_failing_request(TRIPTYCH_GTK_ERROR_IO, error->message);
  gsize size = 0;
  const void* data = g_bytes_get_data(bytes, &size);
  TriptychGtkRequest* self = wrap_request(triptych_request_new_bytes(data, size));
  triptych_gtk_request_set_cache_key(self, uri);
  return self;
}

TriptychGtkRequest* triptych_gtk_request_new(const char* url) {
  g_return_val_if_fail(url != NULL, NULL);
  TriptychGtkRequest* self = wrap_request(triptych_request_new(url));
  self->is_url = TRUE;
  return self;
}

TriptychGtkRequest* triptych_gtk_request_new_for_file(GFile* file) {
  g_return_val_if_fail(G_IS_FILE(file), NULL);
  g_autofree char* uri = g_file_get_uri(file);
  if (g_file_has_uri_scheme(file, "http") || g_file_has_uri_scheme(file, "https"))
    return triptych_gtk_request_new(uri);
  if (g_file_has_uri_scheme(file, "resource")) return new_resource_request(file, uri);
  const char* path = g_file_peek_path(file);
  if (path != NULL) return wrap_request(triptych_request_new_file(path));
  g_autofree char* scheme = g_file_get_uri_scheme(file);
  g_autofree char* message =
      g_strdup_printf("a file of the scheme \"%s\" has no local path", scheme ? scheme : "");
  return new_failing_request(TRIPTYCH_GTK_ERROR_INVALID_URL, message);
}

TriptychGtkRequest* triptych_gtk_request_copy(const TriptychGtkRequest* self) {
  g_return_val_if_fail(self != NULL, NULL);
  TriptychGtkRequest* copy = self->error != NULL
                                 ? new_failing_request(self->error->code, self->error->message)
                                 : wrap_request(triptych_request_new_copy(self->request));
  copy->policy = self->policy;
  copy->is_url = self->is_url;
  return copy;
}

void triptych_gtk_request_free(TriptychGtkRequest* self) {
  if (self == NULL) return;
  triptych_request_free(self->request);
  g_clear_error(&self->error);
  g_free(self);
}

// A request that lacks what it was told would load the wrong picture.
static void check_setter(TriptychGtkRequest* self, triptych_code code) {
  if (self->error == NULL && !check_call(code == TRIPTYCH_OK, &self->error))
    g_clear_pointer(&self->request, triptych_request_free);
}

void triptych_gtk_request_set_header(TriptychGtkRequest* self, const char* name,
                                     const char* value) {
  g_return_if_fail(self != NULL);
  check_setter(self, triptych_request_set_header(self->request, name, value));
}

void triptych_gtk_request_set_cache_key(TriptychGtkRequest* self, const char* key) {
  g_return_if_fail(self != NULL);
  check_setter(self, triptych_request_set_cache_key(self->request, key));
}

void triptych_gtk_request_set_cache_policy(TriptychGtkRequest* self,
                                           TriptychGtkCachePolicy policy) {
  g_return_if_fail(self != NULL);
  self->policy = policy;
  check_setter(self, triptych_request_set_cache_policy(self->request, policy));
}

static triptych_fit fit_for_loading(TriptychGtkFit fit) {
  if (fit == TRIPTYCH_GTK_FIT_COVER) return TRIPTYCH_FIT_COVER;
  return fit == TRIPTYCH_GTK_FIT_FILL ? TRIPTYCH_FIT_FILL : TRIPTYCH_FIT_CONTAIN;
}

triptych_request* request_for_box(const TriptychGtkRequest* self, Box box, GError** error) {
  if (self->error != NULL) {
    g_propagate_error(error, g_error_copy(self->error));
    return NULL;
  }
  g_autoptr(triptych_request) request = triptych_request_new_copy(self->request);
  gboolean is_made = request != NULL;
  if (is_made && !size_equal(box.size, (Size){0, 0}))
    is_made = triptych_request_set_size(request, box.size.width, box.size.height) == TRIPTYCH_OK;
  if (!check_call(is_made, error)) return NULL;
  triptych_request_set_fit(request, fit_for_loading(box.fit));
  triptych_request_set_pixel_format(request, TRIPTYCH_PIXELS_BGRA_PREMULTIPLIED);
  return g_steal_pointer(&request);
}
