// triptych-gtk-grid: 10,000 built-in samples in a GtkGridView.

#include "demo/gtk/grid.h"
#include "demo/samples/sample_server.h"
#include "demo/samples/scratch_directory.h"
#include "triptych/gtk.h"

int main() {
  gtk_init();
  triptych_gtk_init();
  const triptych::samples::SampleServer server;
  const triptych::samples::ScratchDirectory cache;

  // A program needs none of this. The samples are to leave no cache, and to pass by any proxy.
  g_autoptr(GProxyResolver) direct = g_simple_proxy_resolver_new(nullptr, nullptr);
  auto* loader =
      TRIPTYCH_GTK_LOADER(g_object_new(TRIPTYCH_GTK_TYPE_LOADER, "cache-directory",
                                       cache.path().c_str(), "proxy-resolver", direct, nullptr));
  triptych_gtk_set_default_loader(loader);
  g_object_unref(loader);

  GtkStringList* urls = gtk_string_list_new(nullptr);
  for (int index = 0; index < 10'000; ++index)
    gtk_string_list_append(urls, server.url(index).c_str());
  gtk_window_present(grid::newWindow(urls, grid::newFactory()));
  while (g_list_model_get_n_items(gtk_window_get_toplevels()) > 0)
    g_main_context_iteration(nullptr, TRUE);
  triptych_gtk_set_default_loader(nullptr);
}
