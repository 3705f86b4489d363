#include "loader/gtk/view.h"

G_DEFINE_INTERFACE(TriptychGtkView, triptych_gtk_view, G_TYPE_OBJECT)

static GParamSpec* view_specs[VIEW_PROPERTY_END];

static void triptych_gtk_view_default_init(TriptychGtkViewInterface* interface) {
  const GParamFlags readable = G_PARAM_READABLE | G_PARAM_STATIC_STRINGS;
  const GParamFlags writable = readable | G_PARAM_WRITABLE | G_PARAM_EXPLICIT_NOTIFY;

  /**
   * TriptychGtkView:url:
   *
   * An http, https or data URL. It never names a file. Giving it a value unsets `file` and
   * `request`.
   */
  view_specs[VIEW_URL] = g_param_spec_string("url", NULL, NULL, NULL, writable);
  /**
   * TriptychGtkView:file:
   *
   * A local file, a resource, or an http or https URI, in place of `url`.
   */
  view_specs[VIEW_FILE] = g_param_spec_object("file", NULL, NULL, G_TYPE_FILE, writable);
  /**
   * TriptychGtkView:request:
   *
   * A source with headers, a cache key or a cache policy, in place of `url`.
   */
  view_specs[VIEW_REQUEST] =
      g_param_spec_boxed("request", NULL, NULL, TRIPTYCH_GTK_TYPE_REQUEST, writable);
  /**
   * TriptychGtkView:loader:
   *
   * Without one, the view uses the default loader.
   */
  view_specs[VIEW_LOADER] =
      g_param_spec_object("loader", NULL, NULL, TRIPTYCH_GTK_TYPE_LOADER, writable);
  /**
   * TriptychGtkView:fit:
   *
   * How the image, the placeholder and the fallback go into the view. Default: `contain`.
   */
  view_specs[VIEW_FIT] = g_param_spec_enum("fit", NULL, NULL, TRIPTYCH_GTK_TYPE_FIT,
                                           TRIPTYCH_GTK_FIT_CONTAIN, writable);
  /**
   * TriptychGtkView:placeholder:
   *
   * Shown while the view is empty or loading.
   */
  view_specs[VIEW_PLACEHOLDER] =
      g_param_spec_object("placeholder", NULL, NULL, GDK_TYPE_PAINTABLE, writable);
  /**
   * TriptychGtkView:fallback:
   *
   * Shown if the load fails. A `TriptychGtkPaintable` here is a second URL, loaded only then.
   */
  view_specs[VIEW_FALLBACK] =
      g_param_spec_object("fallback", NULL, NULL, GDK_TYPE_PAINTABLE, writable);
  /**
   * TriptychGtkView:playing:
   *
   * Whether an animation plays while it is in sight. Default: it does.
   */
  view_specs[VIEW_PLAYING] = g_param_spec_boolean("playing", NULL, NULL, TRUE, writable);
  /**
   * TriptychGtkView:status:
   *
   * Over two pages out of sight, a view lets go of its pixels, and is `loading` again.
   */
  view_specs[VIEW_STATUS] = g_param_spec_enum("status", NULL, NULL, TRIPTYCH_GTK_TYPE_STATUS,
                                              TRIPTYCH_GTK_STATUS_EMPTY, readable);
  /**
   * TriptychGtkView:error:
   *
   * Why the status is `failed`.
   */
  view_specs[VIEW_ERROR] = g_param_spec_boxed("error", NULL, NULL, G_TYPE_ERROR, readable);
  /**
   * TriptychGtkView:texture:
   *
   * What has loaded, in device pixels. Of an animation, the first frame.
   */
  view_specs[VIEW_TEXTURE] = g_param_spec_object("texture", NULL, NULL, GDK_TYPE_TEXTURE, readable);

  for (int id = 1; id < VIEW_PROPERTY_END; ++id)
    g_object_interface_install_property(interface, view_specs[id]);
}

void view_override_properties(GObjectClass* object_class) {
  for (guint id = 1; id < VIEW_PROPERTY_END; ++id)
    g_object_class_override_property(object_class, id, view_specs[id]->name);
}

void view_notify(gpointer self, guint id) { g_object_notify(self, view_specs[id]->name); }

void triptych_gtk_view_set_url(TriptychGtkView* self, const char* url) {
  g_return_if_fail(TRIPTYCH_GTK_IS_VIEW(self));
  g_object_set(self, "url", url, NULL);
}

TriptychGtkStatus triptych_gtk_view_get_status(TriptychGtkView* self) {
  g_return_val_if_fail(TRIPTYCH_GTK_IS_VIEW(self), TRIPTYCH_GTK_STATUS_EMPTY);
  TriptychGtkStatus status = TRIPTYCH_GTK_STATUS_EMPTY;
  g_object_get(self, "status", &status, NULL);
  return status;
}

void triptych_gtk_view_reload(TriptychGtkView* self) {
  g_return_if_fail(TRIPTYCH_GTK_IS_VIEW(self) && TRIPTYCH_GTK_VIEW_GET_IFACE(self)->reload != NULL);
  TRIPTYCH_GTK_VIEW_GET_IFACE(self)->reload(self);
}
