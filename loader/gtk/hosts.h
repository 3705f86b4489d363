// Watches the widgets that show each paintable, its hosts. After a layout it tells the paintables
// where they are: first those that can stop, then those in sight, and last those that are near.
#pragma once

#include "loader/gtk/sight.h"

typedef struct Hosts Hosts;

// Of the host that is nearest to being seen.
typedef struct {
  Sight sight;
  double scale;       // The highest of any host.
  GtkWidget* widget;  // NULL if none is known.
} Place;

// `follow` is called outside any drawing, whenever the place may have changed.
Hosts* hosts_new(GObject* paintable, void (*follow)(GObject* paintable));
void hosts_free(Hosts* self);

// For a widget that owns the paintable.
void hosts_add_owner(Hosts* self, GtkWidget* widget);
// A paintable is not told who draws it, so this looks for every GtkPicture and GtkImage that shows
// one of ours. It looks once in each turn of the main loop, however often it is called.
void hosts_find_all(void);

Place hosts_get_place(const Hosts* self);
// Has `follow` called in the next frame.
void hosts_queue_follow(Hosts* self);
