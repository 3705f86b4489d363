#include "loader/gtk/loader.h"

#include "loader/gtk/proxy.h"
#include "loader/gtk/request.h"

enum {
  LOADER_APP_NAME = 1,
  LOADER_CACHE_DIRECTORY,
  LOADER_USER_AGENT,
  LOADER_CA_FILE,
  LOADER_DISK_CACHE_BYTES,
  LOADER_MEMORY_CACHE_BYTES,
  LOADER_MEDIA,
  LOADER_PROXY_RESOLVER,
  LOADER_PROPERTY_END
};

static const triptych_option OPTION_OF_PROPERTY[LOADER_PROPERTY_END] = {
    [LOADER_APP_NAME] = TRIPTYCH_OPTION_APP_NAME,
    [LOADER_CACHE_DIRECTORY] = TRIPTYCH_OPTION_CACHE_DIRECTORY,
    [LOADER_USER_AGENT] = TRIPTYCH_OPTION_USER_AGENT,
    [LOADER_CA_FILE] = TRIPTYCH_OPTION_CA_FILE,
    [LOADER_DISK_CACHE_BYTES] = TRIPTYCH_OPTION_DISK_CACHE_BYTES,
    [LOADER_MEMORY_CACHE_BYTES] = TRIPTYCH_OPTION_MEMORY_CACHE_BYTES,
    [LOADER_MEDIA] = TRIPTYCH_OPTION_MEDIA};

struct _TriptychGtkLoader {
  GObject parent;
  GValue values[LOADER_PROPERTY_END];
  triptych_loader* handle;
  GError* error;
};

G_DEFINE_FINAL_TYPE(TriptychGtkLoader, triptych_gtk_loader, G_TYPE_OBJECT)

static GMutex default_loader_mutex;
static TriptychGtkLoader* default_loader = NULL;

// NULL if the program has no name that could be a folder's.
static char* new_default_app_name(void) {
  GApplication* application = g_application_get_default();
  const char* name = application != NULL ? g_application_get_application_id(application) : NULL;
  if (name == NULL) name = g_get_prgname();
  while (name != NULL && *name != '\0' && !g_ascii_isalnum(*name)) ++name;
  if (name == NULL || *name == '\0') return NULL;
  return g_strcanon(g_strndup(name, 200), G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "._-", '_');
}

static triptych_code set_option(triptych_options* options, triptych_option option,
                                const GValue* value) {
  if (G_VALUE_HOLDS_OBJECT(value)) return follow_proxy_resolver(options, g_value_get_object(value));
  if (G_VALUE_HOLDS_BOOLEAN(value))
    return triptych_options_set_number(options, option, g_value_get_boolean(value));
  if (G_VALUE_HOLDS_STRING(value) && g_value_get_string(value) != NULL)
    return triptych_options_set_string(options, option, g_value_get_string(value));
  if (G_VALUE_HOLDS_INT64(value) && g_value_get_int64(value) >= 0)
    return triptych_options_set_number(options, option, g_value_get_int64(value));
  return TRIPTYCH_OK;
}

static void loader_constructed(GObject* object) {
  TriptychGtkLoader* self = TRIPTYCH_GTK_LOADER(object);
  G_OBJECT_CLASS(triptych_gtk_loader_parent_class)->constructed(object);
  GValue* name = &self->values[LOADER_APP_NAME];
  if (g_value_get_string(name) == NULL) g_value_take_string(name, new_default_app_name());
  GValue* resolver = &self->values[LOADER_PROXY_RESOLVER];
  if (g_value_get_object(resolver) == NULL)
    g_value_set_object(resolver, g_proxy_resolver_get_default());

  g_autoptr(triptych_options) options = triptych_options_new();
  gboolean is_set = options != NULL;
  for (int id = 1; is_set && id < LOADER_PROPERTY_END; ++id)
    is_set = set_option(options, OPTION_OF_PROPERTY[id], &self->values[id]) == TRIPTYCH_OK;
  if (is_set) self->handle = triptych_loader_new(options);
  check_call(self->handle != NULL, &self->error);
}

static void loader_finalize(GObject* object) {
  TriptychGtkLoader* self = TRIPTYCH_GTK_LOADER(object);
  triptych_loader_free(self->handle);
  g_clear_error(&self->error);
  for (int id = 1; id < LOADER_PROPERTY_END; ++id) g_value_unset(&self->values[id]);
  G_OBJECT_CLASS(triptych_gtk_loader_parent_class)->finalize(object);
}

static void loader_set_property(GObject* object, guint id, const GValue* value, GParamSpec* spec) {
  GValue* kept = &TRIPTYCH_GTK_LOADER(object)->values[id];
  g_value_copy(value, g_value_init(kept, spec->value_type));
}

static void loader_get_property(GObject* object, guint id, GValue* value,
                                G_GNUC_UNUSED GParamSpec* spec) {
  g_value_copy(&TRIPTYCH_GTK_LOADER(object)->values[id], value);
}

static void triptych_gtk_loader_class_init(TriptychGtkLoaderClass* klass) {
  GObjectClass* object_class = G_OBJECT_CLASS(klass);
  object_class->constructed = loader_constructed;
  object_class->finalize = loader_finalize;
  object_class->set_property = loader_set_property;
  object_class->get_property = loader_get_property;
  const GParamFlags flags = G_PARAM_READWRITE | G_PARAM_CONSTRUCT_ONLY | G_PARAM_STATIC_STRINGS;
  static GParamSpec* specs[LOADER_PROPERTY_END];

  /**
   * TriptychGtkLoader:app-name:
   *
   * Names the program's own cache directory. Default: the application's id, or the program's name.
   */
  specs[LOADER_APP_NAME] = g_param_spec_string("app-name", NULL, NULL, NULL, flags);
  /**
   * TriptychGtkLoader:cache-directory:
   *
   * Takes the place of the directory that `app-name` gives.
   */
  specs[LOADER_CACHE_DIRECTORY] = g_param_spec_string("cache-directory", NULL, NULL, NULL, flags);
  /**
   * TriptychGtkLoader:user-agent:
   *
   * Default: "Triptych/" and its version.
   */
  specs[LOADER_USER_AGENT] = g_param_spec_string("user-agent", NULL, NULL, NULL, flags);
  /**
   * TriptychGtkLoader:ca-file:
   *
   * A file of PEM certificates, trusted in place of the system's.
   */
  specs[LOADER_CA_FILE] = g_param_spec_string("ca-file", NULL, NULL, NULL, flags);
  /**
   * TriptychGtkLoader:disk-cache-bytes:
   *
   * 0 turns the disk cache off. The default of -1 means 250 MiB.
   */
  specs[LOADER_DISK_CACHE_BYTES] =
      g_param_spec_int64("disk-cache-bytes", NULL, NULL, -1, G_MAXINT64, -1, flags);
  /**
   * TriptychGtkLoader:memory-cache-bytes:
   *
   * The default of -1 means an eighth of the memory that the process may use, up to 512 MiB.
   */
  specs[LOADER_MEMORY_CACHE_BYTES] =
      g_param_spec_int64("memory-cache-bytes", NULL, NULL, -1, G_MAXSSIZE, -1, flags);
  /**
   * TriptychGtkLoader:media:
   *
   * Whether it shows videos and songs, by handing their bytes to FFmpeg. Default: no.
   */
  specs[LOADER_MEDIA] = g_param_spec_boolean("media", NULL, NULL, FALSE, flags);
  /**
   * TriptychGtkLoader:proxy-resolver:
   *
   * Asked before each request, on one of the loader's threads. Default: GIO's own.
   */
  specs[LOADER_PROXY_RESOLVER] =
      g_param_spec_object("proxy-resolver", NULL, NULL, G_TYPE_PROXY_RESOLVER, flags);
  g_object_class_install_properties(object_class, LOADER_PROPERTY_END, specs);
}

static void triptych_gtk_loader_init(G_GNUC_UNUSED TriptychGtkLoader* self) {}

triptych_loader* loader_get_handle(TriptychGtkLoader* self, GError** error) {
  if (self->error != NULL) g_propagate_error(error, g_error_copy(self->error));
  return self->handle;
}

TriptychGtkLoader* triptych_gtk_get_default_loader(void) {
  g_mutex_lock(&default_loader_mutex);
  if (default_loader == NULL) default_loader = g_object_new(TRIPTYCH_GTK_TYPE_LOADER, NULL);
  TriptychGtkLoader* loader = default_loader;
  g_mutex_unlock(&default_loader_mutex);
  return loader;
}

void triptych_gtk_set_default_loader(TriptychGtkLoader* loader) {
  g_return_if_fail(loader == NULL || TRIPTYCH_GTK_IS_LOADER(loader));
  g_mutex_lock(&default_loader_mutex);
  TriptychGtkLoader* old = default_loader;
  default_loader = loader != NULL ? g_object_ref(loader) : NULL;
  g_mutex_unlock(&default_loader_mutex);
  g_clear_object(&old);
}

gboolean triptych_gtk_loader_evict(TriptychGtkLoader* self, const TriptychGtkRequest* request,
                                   GError** error) {
  g_return_val_if_fail(TRIPTYCH_GTK_IS_LOADER(self) && request != NULL, FALSE);
  if (loader_get_handle(self, error) == NULL) return FALSE;
  g_autoptr(triptych_request) whole = request_for_box(request, (Box){0}, error);
  return whole != NULL && check_call(triptych_evict(self->handle, whole) == TRIPTYCH_OK, error);
}

gboolean triptych_gtk_loader_clear(TriptychGtkLoader* self, GError** error) {
  g_return_val_if_fail(TRIPTYCH_GTK_IS_LOADER(self), FALSE);
  const int tiers = TRIPTYCH_TIER_DISK | TRIPTYCH_TIER_MEMORY;
  return loader_get_handle(self, error) != NULL &&
         check_call(triptych_clear(self->handle, tiers) == TRIPTYCH_OK, error);
}
