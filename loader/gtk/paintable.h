// The paintable does the work of both views. paintable.c has its properties, and drawing.c draws
// it.
#pragma once

#include "loader/gtk/content.h"
#include "loader/gtk/hosts.h"

// In the widget's own pixels. A side of 0 has no limit.
typedef struct {
  double width, height;
} Area;

struct _TriptychGtkPaintable {
  GObject parent;

  // At most one of these three is set.
  char* url;
  GFile* file;
  TriptychGtkRequest* request;
  TriptychGtkLoader* loader;
  TriptychGtkFit fit;
  GdkPaintable *placeholder, *fallback;
  gboolean is_playing;

  Content content;
  Hosts* hosts;
  gboolean has_owner;  // Then the owner gives the area. Otherwise it is learnt from drawing.
  Area area;

  // What others have been told. It lags behind `content` while GTK is drawing.
  struct {
    TriptychGtkStatus status;
    GdkTexture *texture, *frame;
    Size size;
    gboolean has_shape;
  } announced;

  // A round is all the drawing in one turn of the main loop.
  Area drawn;  // The largest in this round.
  guint round_end;
  gboolean redraws_everywhere;

  // These end a ring of paintables that stand in for each other.
  gboolean is_drawing, is_invalidating;
};

// Makes it the paintable of a TriptychGtkPicture, which then sets its area.
void paintable_set_owner(TriptychGtkPaintable* self, GtkWidget* owner);
void paintable_set_area(TriptychGtkPaintable* self, Area area);

// Brings the load in line with the area, and announces nothing.
void paintable_load_for(TriptychGtkPaintable* self, Place place);
// Emits the signals for all that has changed. Their handlers may destroy the paintable.
void paintable_announce(TriptychGtkPaintable* self);
void paintable_redraw(TriptychGtkPaintable* self);
// What `content` has to show, or NULL.
GdkTexture* paintable_get_frame(const TriptychGtkPaintable* self);

void paintable_init_drawing(GdkPaintableInterface* interface);
