#include "loader/gtk/context_queue.h"
#include "loader/gtk/loader.h"
#include "loader/gtk/request.h"

// A task's data. The load holds a reference to the task, and so does the source that cancels it.
typedef struct {
  ContextQueue* queue;
  triptych_loader* loader;
  triptych_request* request;
  triptych_id id;
  GSource* cancellation;
} AsyncLoad;

static void async_load_free(gpointer data) {
  AsyncLoad* load = data;
  context_queue_release(load->queue);
  triptych_request_free(load->request);
  g_clear_pointer(&load->cancellation, g_source_unref);
  g_free(load);
}

static void on_async_result(void* task, triptych_image* image, const triptych_error* error) {
  const AsyncLoad* load = g_task_get_task_data(task);
  if (load->cancellation != NULL) g_source_destroy(load->cancellation);
  if (image != NULL)
    g_task_return_pointer(task, new_texture(image), g_object_unref);
  else
    g_task_return_error(task, new_error(error));
}

static gboolean on_async_cancelled(G_GNUC_UNUSED GCancellable* cancellable, gpointer task) {
  const AsyncLoad* load = g_task_get_task_data(task);
  if (triptych_cancel(load->loader, load->id))
    g_task_return_new_error(task, G_IO_ERROR, G_IO_ERROR_CANCELLED, "the load was cancelled");
  return G_SOURCE_REMOVE;
}

// In the task's context, as all else is, so that nothing here needs a lock.
static gboolean start_async_load(gpointer task) {
  AsyncLoad* load = g_task_get_task_data(task);
  GCancellable* cancellable = g_task_get_cancellable(task);
  if (cancellable != NULL) {
    load->cancellation = g_cancellable_source_new(cancellable);
    g_task_attach_source(task, load->cancellation, G_SOURCE_FUNC(on_async_cancelled));
  }
  load->id = triptych_load(load->loader, load->request, context_queue_get(load->queue),
                           on_async_result, g_object_ref(task), g_object_unref);
  if (load->id == 0) on_async_result(task, NULL, triptych_last_error());
  return G_SOURCE_REMOVE;
}

void triptych_gtk_loader_load_async(TriptychGtkLoader* self, const TriptychGtkRequest* request,
                                    int width, int height, TriptychGtkFit fit,
                                    GCancellable* cancellable, GAsyncReadyCallback callback,
                                    gpointer user_data) {
  g_return_if_fail(TRIPTYCH_GTK_IS_LOADER(self) && request != NULL);
  g_autoptr(GTask) task = g_task_new(self, cancellable, callback, user_data);
  g_task_set_source_tag(task, triptych_gtk_loader_load_async);
  if (g_task_return_error_if_cancelled(task)) return;
  GError* error = NULL;
  triptych_loader* loader = loader_get_handle(self, &error);
  triptych_request* sized =
      loader != NULL ? request_for_box(request, (Box){{width, height}, fit}, &error) : NULL;
  if (sized == NULL) {
    g_task_return_error(task, error);
    return;
  }
  GMainContext* context = g_task_get_context(task);
  AsyncLoad* load = g_new(AsyncLoad, 1);
  *load = (AsyncLoad){.queue = context_queue_acquire(context), .loader = loader, .request = sized};
  g_task_set_task_data(task, load, async_load_free);
  g_main_context_invoke_full(context, G_PRIORITY_DEFAULT, start_async_load, g_object_ref(task),
                             g_object_unref);
}

GdkTexture* triptych_gtk_loader_load_finish(TriptychGtkLoader* self, GAsyncResult* result,
                                            GError** error) {
  g_return_val_if_fail(g_task_is_valid(result, self), NULL);
  return g_task_propagate_pointer(G_TASK(result), error);
}
