#pragma once

#include <gtk/gtk.h>

namespace grid {

/// The whole of the work is the one binding.
inline constexpr char kCell[] = R"(
<interface>
  <template class="GtkListItem">
    <property name="child">
      <object class="TriptychGtkPicture">
        <property name="width-request">128</property>
        <property name="height-request">128</property>
        <property name="fit">cover</property>
        <binding name="url">
          <lookup name="string" type="GtkStringObject">
            <lookup name="item">GtkListItem</lookup>
          </lookup>
        </binding>
      </object>
    </property>
  </template>
</interface>)";

/// Call `triptych_gtk_init` first.
inline GtkListItemFactory* newFactory() {
  g_autoptr(GBytes) cell = g_bytes_new_static(kCell, sizeof kCell - 1);
  return gtk_builder_list_item_factory_new_from_bytes(nullptr, cell);
}

/// A window with a scrolling grid. It takes over both arguments.
inline GtkWindow* newWindow(GtkStringList* urls, GtkListItemFactory* factory) {
  GtkWidget* grid =
      gtk_grid_view_new(GTK_SELECTION_MODEL(gtk_no_selection_new(G_LIST_MODEL(urls))), factory);
  gtk_grid_view_set_max_columns(GTK_GRID_VIEW(grid), 9);
  GtkWidget* scroller = gtk_scrolled_window_new();
  gtk_scrolled_window_set_child(GTK_SCROLLED_WINDOW(scroller), grid);
  GtkWindow* window = GTK_WINDOW(gtk_window_new());
  gtk_window_set_title(window, "Triptych grid");
  gtk_window_set_default_size(window, 9 * 134, 5 * 134);
  gtk_window_set_child(window, scroller);
  return window;
}

}  // namespace grid
