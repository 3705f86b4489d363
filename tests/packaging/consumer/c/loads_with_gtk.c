#include <triptych/gtk.h>

static void on_loaded(GObject* loader, GAsyncResult* result, gpointer loop) {
  GdkTexture* texture = triptych_gtk_loader_load_finish(TRIPTYCH_GTK_LOADER(loader), result, NULL);
  g_print("%d\n", gdk_texture_get_height(texture));
  g_main_loop_quit(loop);
}

int main(int argc, char** argv) {
  GMainLoop* loop = g_main_loop_new(NULL, FALSE);
  TriptychGtkLoader* loader =
      g_object_new(TRIPTYCH_GTK_TYPE_LOADER, "disk-cache-bytes", (gint64)0, "proxy-resolver",
                   g_simple_proxy_resolver_new(NULL, NULL), NULL);
  triptych_gtk_loader_load_async(loader, triptych_gtk_request_new(argv[argc - 1]), 32, 32,
                                 TRIPTYCH_GTK_FIT_CONTAIN, NULL, on_loaded, loop);
  g_main_loop_run(loop);
  return 0;
}
