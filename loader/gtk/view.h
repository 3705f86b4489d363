#pragma once

#include "triptych/gtk.h"

enum {
  VIEW_URL = 1,
  VIEW_FILE,
  VIEW_REQUEST,
  VIEW_LOADER,
  VIEW_FIT,
  VIEW_PLACEHOLDER,
  VIEW_FALLBACK,
  VIEW_PLAYING,
  VIEW_STATUS,
  VIEW_ERROR,
  VIEW_TEXTURE,
  VIEW_PROPERTY_END
};

struct _TriptychGtkViewInterface {
  GTypeInterface parent;
  void (*reload)(TriptychGtkView* self);
};

// Gives a class the interface's properties, with the ids above.
void view_override_properties(GObjectClass* object_class);
void view_notify(gpointer self, guint id);
