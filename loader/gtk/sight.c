#include "loader/gtk/sight.h"

#include <math.h>

static Sight sight_at_distance(double pages) {
  if (pages <= 1) return SIGHT_NEAR;
  return pages <= 2 ? SIGHT_BETWEEN : SIGHT_FAR;
}

static Sight sight_within(GtkWidget* widget, GtkWidget* viewport) {
  graphene_rect_t bounds;
  if (!gtk_widget_compute_bounds(widget, viewport, &bounds)) return SIGHT_HIDDEN;
  const double width = gtk_widget_get_width(viewport), height = gtk_widget_get_height(viewport);
  const double across = fmax(bounds.origin.x - width, -(bounds.origin.x + bounds.size.width));
  const double down = fmax(bounds.origin.y - height, -(bounds.origin.y + bounds.size.height));
  if (across < 0 && down < 0) return SIGHT_SEEN;
  return sight_at_distance(fmax(across / fmax(1, width), down / fmax(1, height)));
}

static Sight sight_of_mapped(GtkWidget* widget) {
  Sight worst = SIGHT_SEEN;
  for (GtkWidget* outer = widget; !GTK_IS_NATIVE(outer);) {
    outer = gtk_widget_get_parent(outer);
    if (!GTK_IS_SCROLLABLE(outer) && !GTK_IS_NATIVE(outer)) continue;
    const Sight sight = sight_within(widget, outer);
    worst = MAX(worst, sight);
  }
  return worst;
}

// A list unmaps the rows that are out of view, and gives them no place. But it keeps them in order,
// so a page is as many rows as are mapped.
static void rate_rows(GtkWidget* list, GHashTable* rows) {
  g_autoptr(GPtrArray) children = g_ptr_array_new();
  int first = -1, last = -1;
  for (GtkWidget* row = gtk_widget_get_first_child(list); row != NULL;
       row = gtk_widget_get_next_sibling(row)) {
    if (gtk_widget_get_mapped(row)) last = (int)children->len;
    if (first < 0) first = last;
    g_ptr_array_add(children, row);
  }
  const Sight of_list = first < 0 ? SIGHT_HIDDEN : sight_of_mapped(list);
  for (int at = 0; at < (int)children->len; ++at) {
    const Sight sight = sight_at_distance(MAX(first - at, at - last) / (last - first + 1.0));
    static Sight values[] = {SIGHT_SEEN, SIGHT_NEAR, SIGHT_BETWEEN, SIGHT_FAR, SIGHT_HIDDEN};
    g_hash_table_insert(rows, children->pdata[at], &values[MAX(sight, of_list)]);
  }
}

Sight sight_of_widget(GtkWidget* widget, GHashTable* rows) {
  if (gtk_widget_get_mapped(widget)) return sight_of_mapped(widget);
  for (GtkWidget* row = widget; gtk_widget_get_visible(row);) {
    GtkWidget* parent = gtk_widget_get_parent(row);
    if (parent == NULL) break;
    if (GTK_IS_LIST_BASE(parent) && gtk_widget_get_mapped(parent)) {
      if (!g_hash_table_contains(rows, row)) rate_rows(parent, rows);
      return *(const Sight*)g_hash_table_lookup(rows, row);
    }
    if (!gtk_widget_get_child_visible(row)) break;
    row = parent;
  }
  return SIGHT_HIDDEN;
}

double scale_of_widget(GtkWidget* widget) {
  GtkNative* native = gtk_widget_get_native(widget);
#if GTK_CHECK_VERSION(4, 12, 0)
  const double scale = gdk_surface_get_scale(gtk_native_get_surface(native));
#else
  const double scale = gtk_widget_get_scale_factor(widget);
#endif
  graphene_matrix_t matrix;
  if (!gtk_widget_compute_transform(widget, GTK_WIDGET(native), &matrix)) return scale;
  const double zoom =
      hypotf(graphene_matrix_get_value(&matrix, 0, 0), graphene_matrix_get_value(&matrix, 0, 1));
  // What is shrunk is mostly on its way in, and will soon have its own size.
  return zoom > 1.01 ? scale * zoom : scale;
}

double scale_of_display(void) {
  GdkDisplay* display = gdk_display_get_default();
  GListModel* monitors = display != NULL ? gdk_display_get_monitors(display) : NULL;
  double scale = 1;
  for (guint at = 0; monitors != NULL && at < g_list_model_get_n_items(monitors); ++at) {
    g_autoptr(GdkMonitor) monitor = g_list_model_get_item(monitors, at);
    scale = fmax(scale, gdk_monitor_get_scale_factor(monitor));
  }
  return scale;
}

gboolean find_scrolling(GtkWidget* widget, GtkOrientation* orientation) {
  for (GtkWidget* outer = widget; outer != NULL && !GTK_IS_NATIVE(outer);
       outer = gtk_widget_get_parent(outer)) {
    if (GTK_IS_LIST_BASE(outer)) {
      *orientation = gtk_orientable_get_orientation(GTK_ORIENTABLE(outer));
      return TRUE;
    }
    if (!GTK_IS_SCROLLED_WINDOW(outer)) continue;
    GtkPolicyType across = GTK_POLICY_NEVER, down = GTK_POLICY_NEVER;
    gtk_scrolled_window_get_policy(GTK_SCROLLED_WINDOW(outer), &across, &down);
    *orientation = down != GTK_POLICY_NEVER ? GTK_ORIENTATION_VERTICAL : GTK_ORIENTATION_HORIZONTAL;
    if (down != GTK_POLICY_NEVER || across != GTK_POLICY_NEVER) return TRUE;
  }
  return FALSE;
}
