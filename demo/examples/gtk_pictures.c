// gtk-pictures URL...: a grid of thumbnails in GTK 4.
//
//     cc gtk_pictures.c $(pkg-config --cflags --libs triptych-gtk4)

#include <triptych/gtk.h>

static void activate(GtkApplication* application, char** urls) {
  GtkWidget* grid = g_object_new(GTK_TYPE_FLOW_BOX, "valign", GTK_ALIGN_START, NULL);
  for (char** url = urls; *url != NULL; ++url) {
    GtkWidget* picture = triptych_gtk_picture_new(*url);
    g_object_set(picture, "fit", TRIPTYCH_GTK_FIT_COVER, NULL);
    gtk_widget_set_size_request(picture, 180, 180);
    gtk_flow_box_append(GTK_FLOW_BOX(grid), picture);
  }
  GtkWidget* scroller = g_object_new(GTK_TYPE_SCROLLED_WINDOW, "child", grid, NULL);

  GtkWindow* window = GTK_WINDOW(gtk_application_window_new(application));
  gtk_window_set_default_size(window, 800, 600);
  gtk_window_set_child(window, scroller);
  gtk_window_present(window);
}

int main(int argc, char** argv) {
  // The id also names the cache directory.
  g_autoptr(GtkApplication) application =
      gtk_application_new("org.example.Pictures", G_APPLICATION_NON_UNIQUE);
  g_signal_connect(application, "activate", G_CALLBACK(activate), argv + MIN(argc, 1));
  return g_application_run(G_APPLICATION(application), 0, NULL);
}
