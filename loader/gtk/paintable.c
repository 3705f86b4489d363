#include "loader/gtk/paintable.h"

#include <math.h>

#include "loader/gtk/view.h"

// The size that it asks for while it has no shape of its own.
enum { DEFAULT_SIDE = 128 };

static void paintable_init_view(TriptychGtkViewInterface* interface);

G_DEFINE_FINAL_TYPE_WITH_CODE(TriptychGtkPaintable, triptych_gtk_paintable, G_TYPE_OBJECT,
                              G_IMPLEMENT_INTERFACE(GDK_TYPE_PAINTABLE, paintable_init_drawing)
                                  G_IMPLEMENT_INTERFACE(TRIPTYCH_GTK_TYPE_VIEW,
                                                        paintable_init_view))

GdkTexture* paintable_get_frame(const TriptychGtkPaintable* self) {
  const Playback* playback = self->content.playback;
  GdkTexture* frame = playback != NULL ? playback_get_frame(playback) : NULL;
  return frame != NULL ? frame : self->content.texture;
}

void paintable_redraw(TriptychGtkPaintable* self) {
  if (self->is_invalidating) return;
  self->redraws_everywhere = self->is_invalidating = TRUE;
  gdk_paintable_invalidate_contents(GDK_PAINTABLE(self));
  self->is_invalidating = FALSE;
}

void paintable_announce(TriptychGtkPaintable* self) {
  const Content* content = &self->content;
  const gboolean has_shape = size_is_set(content->original) && !fit_fills_box(self->fit);
  const int side = content->request != NULL || self->placeholder != NULL ? DEFAULT_SIDE : 0;
  const Size size = has_shape ? content->original : (Size){side, side};

  const gboolean is_resized =
      !size_equal(size, self->announced.size) || has_shape != self->announced.has_shape;
  const gboolean has_failed = content->status == TRIPTYCH_GTK_STATUS_FAILED;
  const gboolean has_new_error =
      has_failed != (self->announced.status == TRIPTYCH_GTK_STATUS_FAILED);
  const gboolean has_new_status = content->status != self->announced.status;
  const gboolean has_new_texture = g_set_object(&self->announced.texture, content->texture);
  const gboolean has_new_frame = g_set_object(&self->announced.frame, paintable_get_frame(self));
  if (!is_resized && !has_new_status && !has_new_texture && !has_new_frame) return;
  self->announced.status = content->status;
  self->announced.size = size;
  self->announced.has_shape = has_shape;

  g_autoptr(GObject) object = g_object_ref(G_OBJECT(self));
  g_object_freeze_notify(object);
  if (has_new_status) view_notify(self, VIEW_STATUS);
  if (has_new_error) view_notify(self, VIEW_ERROR);
  if (has_new_texture) view_notify(self, VIEW_TEXTURE);
  if (is_resized) gdk_paintable_invalidate_size(GDK_PAINTABLE(self));
  paintable_redraw(self);
  g_object_thaw_notify(object);
}

void paintable_load_for(TriptychGtkPaintable* self, Place place) {
  Area area = self->area;
  const Size original = self->content.original;
  if (self->fit == TRIPTYCH_GTK_FIT_SCALE_DOWN && size_is_set(original))
    area = (Area){fmin(area.width, original.width), fmin(area.height, original.height)};
  const Size size = size_in_device_pixels(area.width, area.height, place.scale);
  content_follow(&self->content, place.sight, (Box){size, self->fit});
}

static void paintable_follow(GObject* object) {
  g_autoptr(TriptychGtkPaintable) self = g_object_ref(TRIPTYCH_GTK_PAINTABLE(object));
  const Place place = hosts_get_place(self->hosts);
  const gboolean comes_into_sight = place.sight == SIGHT_SEEN && self->content.sight != SIGHT_SEEN;
  paintable_load_for(self, place);
  // GTK keeps the drawing of what it scrolls, and it is drawing that keeps an animation going.
  if (comes_into_sight && self->content.playback != NULL) paintable_redraw(self);
  paintable_announce(self);
}

// The end of a load may call for another size, and lets the views that are near start theirs.
static void on_content_changed(void* data) {
  TriptychGtkPaintable* self = data;
  hosts_queue_follow(self->hosts);
  paintable_announce(self);
}

static void on_new_frame(void* self) { paintable_announce(self); }

// It loads in the next frame, by when a list has put a recycled row in its new place.
static void start_over(TriptychGtkPaintable* self) {
  g_autoptr(TriptychGtkRequest) made = NULL;
  if (self->url != NULL) made = triptych_gtk_request_new(self->url);
  if (self->file != NULL) made = triptych_gtk_request_new_for_file(self->file);
  content_set_source(&self->content, made != NULL ? made : self->request, self->loader);
  // That area had the old image's shape.
  if (!self->has_owner && self->announced.has_shape) self->area = self->drawn = (Area){0, 0};
  hosts_queue_follow(self->hosts);
  paintable_redraw(self);
}

static void unset_source(TriptychGtkPaintable* self) {
  if (self->url != NULL) view_notify(self, VIEW_URL);
  if (self->file != NULL) view_notify(self, VIEW_FILE);
  if (self->request != NULL) view_notify(self, VIEW_REQUEST);
  g_clear_pointer(&self->url, g_free);
  g_clear_object(&self->file);
  g_clear_pointer(&self->request, triptych_gtk_request_free);
}

// These return whether anything changed. So unsetting one source leaves another alone.
static gboolean set_url(TriptychGtkPaintable* self, const char* url) {
  if (url != NULL && url[0] == '\0') url = NULL;
  if (g_strcmp0(url, self->url) == 0) return FALSE;
  unset_source(self);
  self->url = g_strdup(url);
  return TRUE;
}

static gboolean set_file(TriptychGtkPaintable* self, GFile* file) {
  if (file == self->file || (file != NULL && self->file != NULL && g_file_equal(file, self->file)))
    return FALSE;
  unset_source(self);
  g_set_object(&self->file, file);
  return TRUE;
}

static gboolean set_request(TriptychGtkPaintable* self, const TriptychGtkRequest* request) {
  if (request == self->request) return FALSE;
  unset_source(self);
  if (request != NULL) self->request = triptych_gtk_request_copy(request);
  return TRUE;
}

// One paintable may be both the placeholder and the fallback, so all are connected afresh.
static gboolean set_stand_in(TriptychGtkPaintable* self, GdkPaintable** slot, GdkPaintable* value) {
  if (*slot == value) return FALSE;
  GdkPaintable** slots[] = {&self->placeholder, &self->fallback};
  for (size_t at = 0; at < G_N_ELEMENTS(slots); ++at) {
    if (*slots[at] != NULL)
      g_signal_handlers_disconnect_by_func(*slots[at], paintable_redraw, self);
  }
  g_set_object(slot, value);
  for (size_t at = 0; at < G_N_ELEMENTS(slots); ++at) {
    if (*slots[at] == NULL || gdk_paintable_get_flags(*slots[at]) & GDK_PAINTABLE_STATIC_CONTENTS)
      continue;
    g_signal_connect_swapped(*slots[at], "invalidate-contents", G_CALLBACK(paintable_redraw), self);
  }
  return TRUE;
}

static gboolean store_property(TriptychGtkPaintable* self, guint id, const GValue* value) {
  switch (id) {
    case VIEW_URL: return set_url(self, g_value_get_string(value));
    case VIEW_FILE: return set_file(self, g_value_get_object(value));
    case VIEW_REQUEST: return set_request(self, g_value_get_boxed(value));
    case VIEW_LOADER: return g_set_object(&self->loader, g_value_get_object(value));
    case VIEW_PLACEHOLDER: return set_stand_in(self, &self->placeholder, g_value_get_object(value));
    case VIEW_FALLBACK: return set_stand_in(self, &self->fallback, g_value_get_object(value));
    case VIEW_FIT:
      if (self->fit == (TriptychGtkFit)g_value_get_enum(value)) return FALSE;
      self->fit = (TriptychGtkFit)g_value_get_enum(value);
      return TRUE;
    case VIEW_PLAYING:
      if (self->is_playing == g_value_get_boolean(value)) return FALSE;
      self->is_playing = g_value_get_boolean(value);
      return TRUE;
    default: return FALSE;
  }
}

static void paintable_set_property(GObject* object, guint id, const GValue* value,
                                   G_GNUC_UNUSED GParamSpec* spec) {
  TriptychGtkPaintable* self = TRIPTYCH_GTK_PAINTABLE(object);
  if (!store_property(self, id, value)) return;
  view_notify(self, id);
  if (!self->is_playing && self->content.playback != NULL) playback_pause(self->content.playback);
  if (id == VIEW_PLACEHOLDER || id == VIEW_FALLBACK || id == VIEW_PLAYING)
    paintable_redraw(self);
  else
    start_over(self);
  paintable_announce(self);
}

static void paintable_get_property(GObject* object, guint id, GValue* value, GParamSpec* spec) {
  const TriptychGtkPaintable* self = TRIPTYCH_GTK_PAINTABLE(object);
  switch (id) {
    case VIEW_URL: g_value_set_string(value, self->url); break;
    case VIEW_FILE: g_value_set_object(value, self->file); break;
    case VIEW_REQUEST: g_value_set_boxed(value, self->request); break;
    case VIEW_LOADER: g_value_set_object(value, self->loader); break;
    case VIEW_FIT: g_value_set_enum(value, self->fit); break;
    case VIEW_PLACEHOLDER: g_value_set_object(value, self->placeholder); break;
    case VIEW_FALLBACK: g_value_set_object(value, self->fallback); break;
    case VIEW_PLAYING: g_value_set_boolean(value, self->is_playing); break;
    case VIEW_STATUS: g_value_set_enum(value, self->content.status); break;
    case VIEW_ERROR: g_value_set_boxed(value, self->content.error); break;
    case VIEW_TEXTURE: g_value_set_object(value, self->content.texture); break;
    default: G_OBJECT_WARN_INVALID_PROPERTY_ID(object, id, spec);
  }
}

static void paintable_reload(TriptychGtkView* view) {
  TriptychGtkPaintable* self = TRIPTYCH_GTK_PAINTABLE(view);
  content_reload(&self->content);
  hosts_queue_follow(self->hosts);
  paintable_redraw(self);
  paintable_announce(self);
}

static void paintable_dispose(GObject* object) {
  TriptychGtkPaintable* self = TRIPTYCH_GTK_PAINTABLE(object);
  content_set_source(&self->content, NULL, NULL);
  set_stand_in(self, &self->placeholder, NULL);
  set_stand_in(self, &self->fallback, NULL);
  g_clear_object(&self->file);
  g_clear_object(&self->loader);
  G_OBJECT_CLASS(triptych_gtk_paintable_parent_class)->dispose(object);
}

static void paintable_finalize(GObject* object) {
  TriptychGtkPaintable* self = TRIPTYCH_GTK_PAINTABLE(object);
  hosts_free(self->hosts);
  g_clear_handle_id(&self->round_end, g_source_remove);
  g_clear_object(&self->announced.texture);
  g_clear_object(&self->announced.frame);
  g_free(self->url);
  triptych_gtk_request_free(self->request);
  G_OBJECT_CLASS(triptych_gtk_paintable_parent_class)->finalize(object);
}

static void paintable_init_view(TriptychGtkViewInterface* interface) {
  interface->reload = paintable_reload;
}

static void triptych_gtk_paintable_class_init(TriptychGtkPaintableClass* klass) {
  GObjectClass* object_class = G_OBJECT_CLASS(klass);
  object_class->set_property = paintable_set_property;
  object_class->get_property = paintable_get_property;
  object_class->dispose = paintable_dispose;
  object_class->finalize = paintable_finalize;
  view_override_properties(object_class);
}

static void triptych_gtk_paintable_init(TriptychGtkPaintable* self) {
  self->fit = TRIPTYCH_GTK_FIT_CONTAIN;
  self->is_playing = TRUE;
  self->hosts = hosts_new(G_OBJECT(self), paintable_follow);
  content_init(&self->content, on_content_changed, on_new_frame, self);
}

TriptychGtkPaintable* triptych_gtk_paintable_new(const char* url) {
  return g_object_new(TRIPTYCH_GTK_TYPE_PAINTABLE, "url", url, NULL);
}

void paintable_set_owner(TriptychGtkPaintable* self, GtkWidget* owner) {
  self->has_owner = TRUE;
  hosts_add_owner(self->hosts, owner);
}

void paintable_set_area(TriptychGtkPaintable* self, Area area) {
  self->area = area;
  hosts_queue_follow(self->hosts);
}
