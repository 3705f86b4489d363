// How far a widget is from being seen, and how large its pixels are.
#pragma once

#include <gtk/gtk.h>

// Between one page and two a view stays as it is, so that scrolling to and fro loads nothing twice.
typedef enum {
  SIGHT_SEEN,
  SIGHT_NEAR,     // Within a page.
  SIGHT_BETWEEN,  // Within two.
  SIGHT_FAR,
  SIGHT_HIDDEN,
} Sight;

// `rows` is a table of pointers, which keeps what is learnt about lists until the next layout.
Sight sight_of_widget(GtkWidget* widget, GHashTable* rows);

// Device pixels for each of a mapped widget's own, with any transforms.
double scale_of_widget(GtkWidget* widget);
// The highest of any monitor.
double scale_of_display(void);

// The way in which the nearest list or scrolled window scrolls. FALSE if there is none.
gboolean find_scrolling(GtkWidget* widget, GtkOrientation* orientation);
