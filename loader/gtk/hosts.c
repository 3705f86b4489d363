#include "loader/gtk/hosts.h"

#include <math.h>

typedef struct {
  Hosts* hosts;
  GtkWidget* widget;
  gboolean is_owner;
  Sight sight;
  double scale;  // As it last was while mapped, or 0.
} Host;

struct Hosts {
  GObject* paintable;
  void (*follow)(GObject* paintable);
  GSList* list;
  GList link;  // In `all_hosts`.
};

// What a frame clock has done, and has yet to do, in this frame.
typedef struct {
  gboolean is_due, has_followed, is_measured;
} Frame;

static GQueue all_hosts = G_QUEUE_INIT;
static guint unshown_source = 0;
static gboolean has_searched = FALSE;

static GQuark hosts_quark(void) { return g_quark_from_static_string("triptych-hosts"); }

static GObject* paintable_shown_by(GtkWidget* widget) {
  if (GTK_IS_PICTURE(widget)) return (GObject*)gtk_picture_get_paintable(GTK_PICTURE(widget));
  return GTK_IS_IMAGE(widget) ? (GObject*)gtk_image_get_paintable(GTK_IMAGE(widget)) : NULL;
}

// NULL unless the widget's window is shown.
static GdkFrameClock* clock_of(GtkWidget* widget) {
  GtkWidget* root = GTK_WIDGET(gtk_widget_get_root(widget));
  return root != NULL && gtk_widget_get_mapped(root) ? gtk_widget_get_frame_clock(root) : NULL;
}

static void measure_host(Host* host, GHashTable* rows) {
  host->sight = sight_of_widget(host->widget, rows);
  if (host->sight <= SIGHT_NEAR && gtk_widget_get_mapped(host->widget))
    host->scale = scale_of_widget(host->widget);
}

static void on_host_gone(gpointer data, GObject* widget) {
  Host* host = data;
  Hosts* hosts = host->hosts;
  const gboolean was_owner = host->is_owner;
  hosts->list = g_slist_remove(hosts->list, host);
  g_signal_handlers_disconnect_by_data(widget, host);
  g_free(host);
  if (!was_owner) hosts->follow(hosts->paintable);
}

static void remove_host(Host* host) {
  g_signal_handlers_disconnect_by_data(host->widget, host);
  g_object_weak_unref(G_OBJECT(host->widget), on_host_gone, host);
  host->hosts->list = g_slist_remove(host->hosts->list, host);
  g_free(host);
}

// Returns whether any host belongs to this clock, or to none.
static gboolean update_hosts(Hosts* self, GdkFrameClock* clock, GHashTable* rows) {
  gboolean is_concerned = FALSE;
  for (GSList *link = self->list, *next = NULL; link != NULL; link = next) {
    next = link->next;
    Host* host = link->data;
    GdkFrameClock* own = clock_of(host->widget);
    if (own != NULL && own != clock) continue;
    is_concerned = TRUE;
    if (!host->is_owner && paintable_shown_by(host->widget) != self->paintable)
      remove_host(host);
    else if (rows != NULL)
      measure_host(host, rows);
  }
  return is_concerned;
}

// Before the painting, what is only near must wait: a paintable starts its load as it is drawn.
static void follow_all(GdkFrameClock* clock, gboolean measures, gboolean includes_near) {
  g_autoptr(GHashTable) rows = measures ? g_hash_table_new(NULL, NULL) : NULL;
  // The references are for handlers of the paintables' signals, which may destroy any of them.
  GPtrArray* turns[3];
  for (int turn = 0; turn < 3; ++turn) turns[turn] = g_ptr_array_new_with_free_func(g_object_unref);
  for (const GList* link = all_hosts.head; link != NULL; link = link->next) {
    Hosts* hosts = link->data;
    if (!update_hosts(hosts, clock, rows)) continue;
    const Sight sight = hosts_get_place(hosts).sight;
    if (sight == SIGHT_NEAR && !includes_near) continue;
    const int turn = sight > SIGHT_NEAR ? 0 : sight == SIGHT_SEEN ? 1 : 2;
    g_ptr_array_add(turns[turn], g_object_ref(hosts->paintable));
  }
  for (int turn = 0; turn < 3; ++turn) {
    for (guint at = 0; at < turns[turn]->len; ++at) {
      const Hosts* hosts = g_object_get_qdata(turns[turn]->pdata[at], hosts_quark());
      if (hosts != NULL) hosts->follow(hosts->paintable);
    }
    g_ptr_array_unref(turns[turn]);
  }
}

// Only once in a frame, since an image that is in memory may change the layout again.
static void on_layout(GdkFrameClock* clock, gpointer data) {
  Frame* frame = data;
  const gboolean is_first = !frame->has_followed;
  *frame = (Frame){.is_due = TRUE, .has_followed = TRUE, .is_measured = is_first};
  if (is_first) follow_all(clock, TRUE, FALSE);
}

static void on_after_paint(GdkFrameClock* clock, gpointer data) {
  Frame* frame = data;
  const Frame ended = *frame;
  *frame = (Frame){0};
  if (ended.is_due) follow_all(clock, !ended.is_measured, TRUE);
}

static gboolean follow_unshown(G_GNUC_UNUSED gpointer data) {
  unshown_source = 0;
  follow_all(NULL, TRUE, TRUE);
  return G_SOURCE_REMOVE;
}

static void queue_frame(GtkWidget* widget) {
  GdkFrameClock* clock = clock_of(widget);
  if (clock == NULL) return;
  Frame* frame = g_object_get_qdata(G_OBJECT(clock), hosts_quark());
  if (frame == NULL) {
    frame = g_new0(Frame, 1);
    g_object_set_qdata_full(G_OBJECT(clock), hosts_quark(), frame, g_free);
    g_signal_connect_after(clock, "layout", G_CALLBACK(on_layout), frame);
    g_signal_connect_after(clock, "after-paint", G_CALLBACK(on_after_paint), frame);
  }
  if (!frame->is_due) gdk_frame_clock_request_phase(clock, GDK_FRAME_CLOCK_PHASE_LAYOUT);
  frame->is_due = TRUE;
}

static void on_host_mapped(GtkWidget* widget, G_GNUC_UNUSED gpointer host) { queue_frame(widget); }

// The window may be going too, and then there is no next frame.
static void on_host_unmapped(GtkWidget* widget, G_GNUC_UNUSED gpointer host) {
  queue_frame(widget);
  if (unshown_source == 0)
    unshown_source = g_idle_add_full(G_PRIORITY_DEFAULT, follow_unshown, NULL, NULL);
}

static Host* add_host(Hosts* self, GtkWidget* widget) {
  Host* host = g_new(Host, 1);
  *host = (Host){.hosts = self, .widget = widget, .sight = SIGHT_HIDDEN};
  self->list = g_slist_prepend(self->list, host);
  g_object_weak_ref(G_OBJECT(widget), on_host_gone, host);
  g_signal_connect(widget, "map", G_CALLBACK(on_host_mapped), host);
  g_signal_connect(widget, "unmap", G_CALLBACK(on_host_unmapped), host);
  queue_frame(widget);
  return host;
}

static void note_host(Hosts* self, GtkWidget* widget, GHashTable* rows) {
  for (const GSList* link = self->list; link != NULL; link = link->next) {
    if (((Host*)link->data)->widget == widget) return;
  }
  measure_host(add_host(self, widget), rows);
}

// It passes by what is not mapped, but for the rows that a list holds ready.
static void search_widget(GtkWidget* widget, gboolean is_in_list, GHashTable* rows) {
  if (!is_in_list && !gtk_widget_get_mapped(widget)) return;
  GObject* paintable = paintable_shown_by(widget);
  Hosts* hosts = paintable != NULL ? g_object_get_qdata(paintable, hosts_quark()) : NULL;
  if (hosts != NULL) note_host(hosts, widget, rows);
  is_in_list = is_in_list || GTK_IS_LIST_BASE(widget);
  for (GtkWidget* child = gtk_widget_get_first_child(widget); child != NULL;
       child = gtk_widget_get_next_sibling(child))
    search_widget(child, is_in_list, rows);
}

static gboolean allow_search(G_GNUC_UNUSED gpointer data) {
  has_searched = FALSE;
  return G_SOURCE_REMOVE;
}

void hosts_find_all(void) {
  if (has_searched) return;
  has_searched = TRUE;
  g_idle_add_full(G_PRIORITY_HIGH, allow_search, NULL, NULL);
  g_autoptr(GHashTable) rows = g_hash_table_new(NULL, NULL);
  g_autoptr(GList) windows = gtk_window_list_toplevels();
  for (const GList* link = windows; link != NULL; link = link->next)
    search_widget(link->data, FALSE, rows);
}

Hosts* hosts_new(GObject* paintable, void (*follow)(GObject* paintable)) {
  Hosts* self = g_new(Hosts, 1);
  *self = (Hosts){.paintable = paintable, .follow = follow, .link = {.data = self}};
  g_queue_push_tail_link(&all_hosts, &self->link);
  g_object_set_qdata(paintable, hosts_quark(), self);
  return self;
}

void hosts_free(Hosts* self) {
  while (self->list != NULL) remove_host(self->list->data);
  g_queue_unlink(&all_hosts, &self->link);
  g_object_set_qdata(self->paintable, hosts_quark(), NULL);
  g_free(self);
}

void hosts_add_owner(Hosts* self, GtkWidget* widget) { add_host(self, widget)->is_owner = TRUE; }

Place hosts_get_place(const Hosts* self) {
  Place place = {.sight = SIGHT_HIDDEN};
  for (const GSList* link = self->list; link != NULL; link = link->next) {
    const Host* host = link->data;
    place.scale = fmax(place.scale, host->scale);
    if (place.widget != NULL && host->sight >= place.sight) continue;
    place.sight = host->sight;
    place.widget = host->widget;
  }
  if (place.scale == 0) place.scale = scale_of_display();
  return place;
}

void hosts_queue_follow(Hosts* self) {
  for (const GSList* link = self->list; link != NULL; link = link->next)
    queue_frame(((Host*)link->data)->widget);
}
