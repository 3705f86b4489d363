#include <math.h>

#include "loader/gtk/paintable.h"
#include "loader/gtk/view.h"

// A layout may squeeze the longer side to this, so that a picture never vanishes.
static const double LEAST_SIDE = 32;

struct _TriptychGtkPicture {
  GtkWidget parent;
  TriptychGtkPaintable* paintable;
  gboolean scrolls;
  GtkOrientation scrolling;
};

static void picture_init_view(TriptychGtkViewInterface* interface);

G_DEFINE_FINAL_TYPE_WITH_CODE(TriptychGtkPicture, triptych_gtk_picture, GTK_TYPE_WIDGET,
                              G_IMPLEMENT_INTERFACE(TRIPTYCH_GTK_TYPE_VIEW, picture_init_view))

// 0 if there is none.
static int requested_length(GtkWidget* widget, GtkOrientation orientation) {
  int lengths[2];
  gtk_widget_get_size_request(widget, &lengths[GTK_ORIENTATION_HORIZONTAL],
                              &lengths[GTK_ORIENTATION_VERTICAL]);
  return MAX(0, lengths[orientation]);
}

// GTK gives what scrolls only its minimum, so that way the minimum is all that the shape needs.
static gboolean length_follows_shape(GtkWidget* widget, GtkOrientation orientation) {
  const TriptychGtkPicture* self = TRIPTYCH_GTK_PICTURE(widget);
  return self->scrolls && self->scrolling == orientation &&
         requested_length(widget, orientation) == 0;
}

static int scaled_length(const TriptychGtkPaintable* paintable, int length, double zoom) {
  const gboolean is_limited =
      paintable->fit == TRIPTYCH_GTK_FIT_SCALE_DOWN && paintable->announced.has_shape;
  return (int)fmin(ceil(length * (is_limited ? fmin(zoom, 1) : zoom) - 1e-6), G_MAXINT / 2);
}

static void picture_measure(GtkWidget* widget, GtkOrientation orientation, int for_size,
                            int* minimum, int* natural, G_GNUC_UNUSED int* minimum_baseline,
                            G_GNUC_UNUSED int* natural_baseline) {
  const TriptychGtkPaintable* paintable = TRIPTYCH_GTK_PICTURE(widget)->paintable;
  const Size size = paintable->announced.size;
  *minimum = *natural = 0;
  // GTK raises both to a size request.
  if (!size_is_set(size) || requested_length(widget, orientation) > 0) return;

  const gboolean is_width = orientation == GTK_ORIENTATION_HORIZONTAL;
  const int length = is_width ? size.width : size.height;
  const double other = is_width ? size.height : size.width;
  const int requested =
      requested_length(widget, is_width ? GTK_ORIENTATION_VERTICAL : GTK_ORIENTATION_HORIZONTAL);
  const double least =
      requested > 0 ? requested / other : fmin(1, LEAST_SIDE / fmax(length, other));
  // GTK asks for all the room that there is, even of a widget that is not going to fill it.
  const GtkAlign align = is_width ? gtk_widget_get_valign(widget) : gtk_widget_get_halign(widget);
  if (requested > 0 && align != GTK_ALIGN_FILL) for_size = requested;
  const double usual = for_size > 0 ? for_size / other : requested > 0 ? least : 1;
  *natural = scaled_length(paintable, length, fmax(usual, least));
  *minimum = for_size > 0 && length_follows_shape(widget, orientation)
                 ? *natural
                 : scaled_length(paintable, length, least);
}

static GtkSizeRequestMode picture_get_request_mode(GtkWidget* widget) {
  const TriptychGtkPicture* self = TRIPTYCH_GTK_PICTURE(widget);
  return self->scrolls && self->scrolling == GTK_ORIENTATION_HORIZONTAL
             ? GTK_SIZE_REQUEST_WIDTH_FOR_HEIGHT
             : GTK_SIZE_REQUEST_HEIGHT_FOR_WIDTH;
}

// A side that is going to follow the image sets no limit, so the image is decoded only once.
static void picture_size_allocate(GtkWidget* widget, int width, int height,
                                  G_GNUC_UNUSED int baseline) {
  TriptychGtkPaintable* paintable = TRIPTYCH_GTK_PICTURE(widget)->paintable;
  Area area = width > 0 && height > 0 ? (Area){width, height} : (Area){0, 0};
  if (!fit_fills_box(paintable->fit)) {
    if (length_follows_shape(widget, GTK_ORIENTATION_HORIZONTAL)) area.width = 0;
    if (length_follows_shape(widget, GTK_ORIENTATION_VERTICAL)) area.height = 0;
  }
  paintable_set_area(paintable, area);
}

static void picture_snapshot(GtkWidget* widget, GtkSnapshot* snapshot) {
  gdk_paintable_snapshot(GDK_PAINTABLE(TRIPTYCH_GTK_PICTURE(widget)->paintable), snapshot,
                         gtk_widget_get_width(widget), gtk_widget_get_height(widget));
}

static void picture_root(GtkWidget* widget) {
  TriptychGtkPicture* self = TRIPTYCH_GTK_PICTURE(widget);
  GTK_WIDGET_CLASS(triptych_gtk_picture_parent_class)->root(widget);
  self->scrolls = find_scrolling(widget, &self->scrolling);
  gtk_widget_queue_resize(widget);
  hosts_queue_follow(self->paintable->hosts);
}

static void picture_set_property(GObject* object, guint id, const GValue* value, GParamSpec* spec) {
  g_object_set_property(G_OBJECT(TRIPTYCH_GTK_PICTURE(object)->paintable), spec->name, value);
  if (id == VIEW_FIT) gtk_widget_queue_resize(GTK_WIDGET(object));
}

static void picture_get_property(GObject* object, G_GNUC_UNUSED guint id, GValue* value,
                                 GParamSpec* spec) {
  g_object_get_property(G_OBJECT(TRIPTYCH_GTK_PICTURE(object)->paintable), spec->name, value);
}

static void forward_notify(GObject* self, GParamSpec* spec) { g_object_notify(self, spec->name); }

static void picture_reload(TriptychGtkView* view) {
  triptych_gtk_view_reload(TRIPTYCH_GTK_VIEW(TRIPTYCH_GTK_PICTURE(view)->paintable));
}

static void picture_dispose(GObject* object) {
  TriptychGtkPicture* self = TRIPTYCH_GTK_PICTURE(object);
  g_signal_handlers_disconnect_by_data(self->paintable, self);
  g_object_run_dispose(G_OBJECT(self->paintable));
  G_OBJECT_CLASS(triptych_gtk_picture_parent_class)->dispose(object);
}

static void picture_finalize(GObject* object) {
  g_object_unref(TRIPTYCH_GTK_PICTURE(object)->paintable);
  G_OBJECT_CLASS(triptych_gtk_picture_parent_class)->finalize(object);
}

static void picture_init_view(TriptychGtkViewInterface* interface) {
  interface->reload = picture_reload;
}

static void triptych_gtk_picture_class_init(TriptychGtkPictureClass* klass) {
  GObjectClass* object_class = G_OBJECT_CLASS(klass);
  object_class->set_property = picture_set_property;
  object_class->get_property = picture_get_property;
  object_class->dispose = picture_dispose;
  object_class->finalize = picture_finalize;
  view_override_properties(object_class);

  GtkWidgetClass* widget_class = GTK_WIDGET_CLASS(klass);
  widget_class->measure = picture_measure;
  widget_class->get_request_mode = picture_get_request_mode;
  widget_class->size_allocate = picture_size_allocate;
  widget_class->snapshot = picture_snapshot;
  widget_class->root = picture_root;
  gtk_widget_class_set_css_name(widget_class, "picture");
  gtk_widget_class_set_accessible_role(widget_class, GTK_ACCESSIBLE_ROLE_IMG);
}

static void triptych_gtk_picture_init(TriptychGtkPicture* self) {
  self->paintable = triptych_gtk_paintable_new(NULL);
  paintable_set_owner(self->paintable, GTK_WIDGET(self));
  g_signal_connect_swapped(self->paintable, "notify", G_CALLBACK(forward_notify), self);
  g_signal_connect_swapped(self->paintable, "invalidate-size", G_CALLBACK(gtk_widget_queue_resize),
                           self);
  g_signal_connect_swapped(self->paintable, "invalidate-contents",
                           G_CALLBACK(gtk_widget_queue_draw), self);
  // So that a border radius in CSS cuts the picture.
  gtk_widget_set_overflow(GTK_WIDGET(self), GTK_OVERFLOW_HIDDEN);
}

GtkWidget* triptych_gtk_picture_new(const char* url) {
  return g_object_new(TRIPTYCH_GTK_TYPE_PICTURE, "url", url, NULL);
}
