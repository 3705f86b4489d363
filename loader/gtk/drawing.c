#include <math.h>

#include "loader/gtk/paintable.h"

static Area larger_area(Area a, Area b) {
  return (Area){fmax(a.width, b.width), fmax(a.height, b.height)};
}

// Several widgets may draw one paintable, and it loads for the largest. So a smaller area counts
// only in a round in which they have all drawn.
static gboolean end_round(gpointer data) {
  g_autoptr(TriptychGtkPaintable) self = g_object_ref(data);
  const Area drawn = self->drawn;
  const gboolean was_everywhere = self->redraws_everywhere;
  self->round_end = 0;
  self->drawn = (Area){0, 0};
  self->redraws_everywhere = FALSE;
  if (drawn.width < self->area.width || drawn.height < self->area.height) {
    if (was_everywhere) self->area = drawn;
    paintable_redraw(self);
  }
  paintable_announce(self);
  return G_SOURCE_REMOVE;
}

// Takes note of a drawing by a widget that is not ours, and loads for it.
static Place learn_from_drawing(TriptychGtkPaintable* self, Area area) {
  if (self->announced.has_shape && self->fit == TRIPTYCH_GTK_FIT_CONTAIN) {
    const double ratio = (double)self->announced.size.width / self->announced.size.height;
    area = larger_area(area, (Area){area.height * ratio, area.width / ratio});
  }
  self->drawn = larger_area(self->drawn, area);
  self->area = larger_area(self->area, area);
  if (self->round_end == 0)
    self->round_end = g_idle_add_full(G_PRIORITY_HIGH, end_round, self, NULL);

  hosts_find_all();
  Place place = hosts_get_place(self->hosts);
  // Then something else is drawing it, of which there is no more to be known.
  if (place.widget == NULL || !gtk_widget_get_mapped(place.widget))
    place = (Place){.sight = SIGHT_SEEN, .scale = place.scale};
  if (place.sight == SIGHT_SEEN)
    paintable_load_for(self, place);
  else
    hosts_queue_follow(self->hosts);
  return place;
}

static GdkRGBA text_color(GtkWidget* widget) {
  GdkRGBA color;
#if GTK_CHECK_VERSION(4, 10, 0)
  gtk_widget_get_color(widget, &color);
#else
  gtk_style_context_get_color(gtk_widget_get_style_context(widget), &color);
#endif
  return color;
}

static void draw_fitted(GtkSnapshot* snapshot, GdkPaintable* picture, Area size, TriptychGtkFit fit,
                        Area area, Place place) {
  const graphene_rect_t bounds =
      place_picture(size.width, size.height, fit, area.width, area.height, place.scale);
  const gboolean is_cut = bounds.size.width > area.width + 1 / place.scale ||
                          bounds.size.height > area.height + 1 / place.scale;
  if (is_cut) {
    gtk_snapshot_push_clip(snapshot,
                           &GRAPHENE_RECT_INIT(0, 0, (float)area.width, (float)area.height));
  }
  gtk_snapshot_save(snapshot);
  gtk_snapshot_translate(snapshot, &bounds.origin);
  if (GTK_IS_SYMBOLIC_PAINTABLE(picture) && place.widget != NULL) {
    const GdkRGBA color = text_color(place.widget);
    gtk_symbolic_paintable_snapshot_symbolic(GTK_SYMBOLIC_PAINTABLE(picture), snapshot,
                                             bounds.size.width, bounds.size.height, &color, 1);
  } else {
    gdk_paintable_snapshot(picture, snapshot, bounds.size.width, bounds.size.height);
  }
  gtk_snapshot_restore(snapshot);
  if (is_cut) gtk_snapshot_pop(snapshot);
}

static void draw_image(TriptychGtkPaintable* self, GtkSnapshot* snapshot, Area area, Place place) {
  GdkTexture* frame = paintable_get_frame(self);
  const Size size = fit_fills_box(self->fit)
                        ? (Size){gdk_texture_get_width(frame), gdk_texture_get_height(frame)}
                        : self->content.original;
  // A widget that has been told the shape has fitted it already, or means to stretch it.
  const gboolean is_fitted =
      !self->has_owner && self->announced.has_shape && self->fit == TRIPTYCH_GTK_FIT_CONTAIN;
  draw_fitted(snapshot, GDK_PAINTABLE(frame), (Area){size.width, size.height},
              is_fitted ? TRIPTYCH_GTK_FIT_FILL : self->fit, area, place);
  if (self->content.playback != NULL && self->is_playing && place.sight == SIGHT_SEEN) {
    playback_continue(self->content.playback,
                      place.widget != NULL ? gtk_widget_get_frame_clock(place.widget) : NULL);
  }
}

static GdkPaintable* stand_in_of(const TriptychGtkPaintable* self) {
  return self->content.status == TRIPTYCH_GTK_STATUS_FAILED ? self->fallback : self->placeholder;
}

static void draw_stand_in(TriptychGtkPaintable* self, GtkSnapshot* snapshot, Area area,
                          Place place) {
  GdkPaintable* stand_in = stand_in_of(self);
  if (stand_in == NULL) return;
  const int own_height = gdk_paintable_get_intrinsic_height(stand_in);
  const double height = own_height > 0 ? own_height : area.height;
  const Area size = {height * gdk_paintable_get_intrinsic_aspect_ratio(stand_in), height};
  draw_fitted(snapshot, stand_in, size, self->fit, area, place);
}

static void paintable_snapshot(GdkPaintable* paintable, GdkSnapshot* snapshot, double width,
                               double height) {
  TriptychGtkPaintable* self = TRIPTYCH_GTK_PAINTABLE(paintable);
  if (self->is_drawing) return;
  self->is_drawing = TRUE;
  const Area area = {width, height};
  const Place place =
      self->has_owner ? hosts_get_place(self->hosts) : learn_from_drawing(self, area);
  if (self->content.texture != NULL)
    draw_image(self, snapshot, area, place);
  else
    draw_stand_in(self, snapshot, area, place);
  self->is_drawing = FALSE;
}

static GdkPaintable* paintable_get_current_image(GdkPaintable* paintable) {
  const TriptychGtkPaintable* self = TRIPTYCH_GTK_PAINTABLE(paintable);
  GdkTexture* frame = paintable_get_frame(self);
  if (frame != NULL) return GDK_PAINTABLE(g_object_ref(frame));
  return gdk_paintable_new_empty(self->announced.size.width, self->announced.size.height);
}

static int paintable_get_width(GdkPaintable* paintable) {
  return TRIPTYCH_GTK_PAINTABLE(paintable)->announced.size.width;
}

static int paintable_get_height(GdkPaintable* paintable) {
  return TRIPTYCH_GTK_PAINTABLE(paintable)->announced.size.height;
}

// With 0, a widget hands over all the room that it has.
static double paintable_get_aspect_ratio(GdkPaintable* paintable) {
  const TriptychGtkPaintable* self = TRIPTYCH_GTK_PAINTABLE(paintable);
  const Size size = self->announced.size;
  return self->announced.has_shape ? (double)size.width / size.height : 0;
}

void paintable_init_drawing(GdkPaintableInterface* interface) {
  interface->snapshot = paintable_snapshot;
  interface->get_current_image = paintable_get_current_image;
  interface->get_intrinsic_width = paintable_get_width;
  interface->get_intrinsic_height = paintable_get_height;
  interface->get_intrinsic_aspect_ratio = paintable_get_aspect_ratio;
}
