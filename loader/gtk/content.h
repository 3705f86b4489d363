// What a view does with its source: load it for a box, and again when that changes or the network
// comes back, and let go of it when it is far from sight.
#pragma once

#include "loader/gtk/playback.h"
#include "loader/gtk/request.h"
#include "loader/gtk/sight.h"

typedef struct {
  // For the view to read.
  TriptychGtkStatus status;
  GError* error;
  GdkTexture* texture;
  Playback* playback;  // NULL for a still image.
  Size original;       // Stays when the pixels are let go, so that the layout does too.

  void (*changed)(void* view), (*animated)(void* view);
  void* view;
  TriptychGtkRequest* request;
  TriptychGtkLoader* loader;
  Sight sight;
  Box wanted;
  Size asked;  // Of the load that is running, or ended last.
  triptych_id load, prefetch;
  guint resize_timer;
  gulong network_handler;
  gboolean must_load, is_running, is_starting;
  gboolean is_reload, has_loaded, has_resized, is_scalable;
} Content;

// `changed` is for a load and `animated` for a new frame. They are called from the main loop, and
// may destroy the view. The other functions never call them: the view looks once they return.
void content_init(Content* self, void (*changed)(void* view), void (*animated)(void* view),
                  void* view);
// Drops all that it has, and loads nothing before `content_follow`. Either argument may be NULL.
void content_set_source(Content* self, const TriptychGtkRequest* request,
                        TriptychGtkLoader* loader);
void content_reload(Content* self);
// Call it whenever either may have changed. The box's size is unset if it is not yet known.
void content_follow(Content* self, Sight sight, Box box);
