#include "loader/gtk/content.h"

#include "loader/gtk/context_queue.h"
#include "loader/gtk/loader.h"

// A drag passes through many sizes, and need not load at each.
enum { RESIZE_DELAY_MS = 100 };

// Priorities alone would let a load that is only near overtake one that is still looking on disk.
static int loads_in_sight = 0;

static void set_progress(Content* self, gboolean is_running, Sight sight) {
  loads_in_sight -= self->is_running && self->sight == SIGHT_SEEN;
  self->is_running = is_running;
  self->sight = sight;
  loads_in_sight += is_running && sight == SIGHT_SEEN;
}

static triptych_queue* queue_of_views(void) {
  static ContextQueue* queue = NULL;
  if (queue == NULL) queue = context_queue_acquire(g_main_context_default());
  return context_queue_get(queue);
}

static triptych_priority priority_for(Sight sight) {
  return sight == SIGHT_SEEN ? TRIPTYCH_PRIORITY_NORMAL : TRIPTYCH_PRIORITY_LOW;
}

static triptych_cache_policy policy_of_next_load(const Content* self) {
  const triptych_cache_policy given = self->request->policy;
  if (given == TRIPTYCH_POLICY_RELOAD || given == TRIPTYCH_POLICY_REVALIDATE)
    return self->has_loaded ? TRIPTYCH_POLICY_DEFAULT : given;
  const gboolean revalidates = self->is_reload && given != TRIPTYCH_POLICY_CACHE_ONLY;
  return revalidates ? TRIPTYCH_POLICY_REVALIDATE : given;
}

static void cancel_load(Content* self, triptych_id* id) {
  if (*id != 0) triptych_cancel(loader_get_handle(self->loader, NULL), *id);
  *id = 0;
}

static void stop_loading(Content* self) {
  if (self->is_running) self->asked = (Size){0, 0};
  set_progress(self, FALSE, self->sight);
  cancel_load(self, &self->load);
  cancel_load(self, &self->prefetch);
  g_clear_handle_id(&self->resize_timer, g_source_remove);
}

static void drop_pixels(Content* self) {
  g_clear_pointer(&self->playback, playback_free);
  g_clear_object(&self->texture);
}

static void forget_error(Content* self) {
  g_clear_error(&self->error);
  if (self->network_handler != 0)
    g_clear_signal_handler(&self->network_handler, g_network_monitor_get_default());
}

static void on_network_changed(Content* self, gboolean is_available) {
  if (!is_available) return;
  content_reload(self);
  self->changed(self->view);
}

static void show_failure(Content* self, GError* error) {
  // If it was only for another size, what is there is better than an error.
  if (!self->must_load) {
    g_error_free(error);
    return;
  }
  drop_pixels(self);
  self->status = TRIPTYCH_GTK_STATUS_FAILED;
  self->error = error;
  self->original = (Size){0, 0};
  self->must_load = FALSE;
  if (error->domain == TRIPTYCH_GTK_ERROR && error->code >= TRIPTYCH_GTK_ERROR_NETWORK &&
      error->code <= TRIPTYCH_GTK_ERROR_TLS) {
    self->network_handler = g_signal_connect_swapped(
        g_network_monitor_get_default(), "network-changed", G_CALLBACK(on_network_changed), self);
  }
}

static void show_image(Content* self, triptych_image* image) {
  drop_pixels(self);
  self->status = TRIPTYCH_GTK_STATUS_READY;
  self->texture = new_texture(image);
  self->original = (Size){(int)triptych_image_info(image, TRIPTYCH_INFO_ORIGINAL_WIDTH),
                          (int)triptych_image_info(image, TRIPTYCH_INFO_ORIGINAL_HEIGHT)};
  self->is_scalable = triptych_image_info(image, TRIPTYCH_INFO_IS_SCALABLE) == 1;
  self->has_loaded = TRUE;
  self->must_load = self->is_reload = FALSE;
  if (triptych_image_info(image, TRIPTYCH_INFO_FRAME_COUNT) > 1) {
    self->playback =
        playback_new(loader_get_handle(self->loader, NULL), image, self->animated, self->view);
  }
}

static void on_loaded(void* data, triptych_image* image, const triptych_error* error) {
  Content* self = data;
  set_progress(self, FALSE, self->sight);
  if (image != NULL)
    show_image(self, image);
  else
    show_failure(self, new_error(error));
  if (!self->is_starting) self->changed(self->view);
}

static triptych_loader* find_loader(Content* self, GError** error) {
  if (self->loader == NULL) self->loader = g_object_ref(triptych_gtk_get_default_loader());
  return loader_get_handle(self->loader, error);
}

static void start_loading(Content* self) {
  g_clear_handle_id(&self->resize_timer, g_source_remove);
  self->asked = self->wanted.size;
  GError* error = NULL;
  triptych_loader* loader = find_loader(self, &error);
  g_autoptr(triptych_request) request =
      loader != NULL ? request_for_box(self->request, self->wanted, &error) : NULL;
  if (request != NULL) {
    triptych_request_set_priority(request, priority_for(self->sight));
    triptych_request_set_cache_policy(request, policy_of_next_load(self));
    set_progress(self, TRUE, self->sight);
    self->is_starting = TRUE;
    self->load = triptych_load(loader, request, queue_of_views(), on_loaded, self, NULL);
    self->is_starting = FALSE;
    if (!check_call(self->load != 0, &error)) set_progress(self, FALSE, self->sight);
  }
  // Only now, so that the load takes over its download.
  cancel_load(self, &self->prefetch);
  if (error != NULL) show_failure(self, error);
}

// A list's row has no size until it has been in view, but its download needs none.
static void start_prefetching(Content* self) {
  const triptych_cache_policy policy = policy_of_next_load(self);
  if (self->prefetch != 0 || !self->request->is_url || policy == TRIPTYCH_POLICY_RELOAD ||
      policy == TRIPTYCH_POLICY_REVALIDATE)
    return;
  triptych_loader* loader = find_loader(self, NULL);
  self->prefetch =
      triptych_prefetch(loader, self->request->request, TRIPTYCH_TIER_DISK, NULL, NULL, NULL, NULL);
}

static gboolean needs_other_size(const Content* self) {
  if (self->texture == NULL || size_equal(self->asked, self->wanted.size)) return FALSE;
  const Size bitmap = {gdk_texture_get_width(self->texture), gdk_texture_get_height(self->texture)};
  return !bitmap_suits(bitmap, self->is_scalable ? (Size){0, 0} : self->original, self->wanted);
}

static gboolean on_size_settled(gpointer data) {
  Content* self = data;
  self->resize_timer = 0;
  start_loading(self);
  self->changed(self->view);
  return G_SOURCE_REMOVE;
}

// The first change is made at once, since it is mostly the image's own shape that has caused it.
static void resize_content(Content* self) {
  if (self->has_resized) {
    self->resize_timer = g_timeout_add(RESIZE_DELAY_MS, on_size_settled, self);
  } else {
    self->has_resized = TRUE;
    start_loading(self);
  }
}

void content_follow(Content* self, Sight sight, Box box) {
  if (self->is_running && priority_for(sight) != priority_for(self->sight))
    triptych_set_priority(loader_get_handle(self->loader, NULL), self->load, priority_for(sight));
  if (!size_equal(box.size, self->wanted.size))
    g_clear_handle_id(&self->resize_timer, g_source_remove);
  set_progress(self, self->is_running, sight);
  self->wanted = box;

  if (sight >= SIGHT_FAR) stop_loading(self);
  if (sight == SIGHT_FAR && self->texture != NULL) {
    drop_pixels(self);
    self->status = TRIPTYCH_GTK_STATUS_LOADING;
    self->must_load = TRUE;
  }
  if (sight > SIGHT_NEAR || self->is_running || self->resize_timer != 0) return;
  if (sight == SIGHT_NEAR && loads_in_sight > 0) return;
  if (!size_is_set(box.size)) {
    if (self->must_load && sight == SIGHT_NEAR) start_prefetching(self);
  } else if (self->must_load) {
    start_loading(self);
  } else if (needs_other_size(self)) {
    resize_content(self);
  }
}

void content_init(Content* self, void (*changed)(void* view), void (*animated)(void* view),
                  void* view) {
  *self = (Content){.changed = changed, .animated = animated, .view = view, .sight = SIGHT_HIDDEN};
}

void content_set_source(Content* self, const TriptychGtkRequest* request,
                        TriptychGtkLoader* loader) {
  stop_loading(self);
  drop_pixels(self);
  forget_error(self);
  g_autoptr(TriptychGtkRequest) old_request = self->request;
  g_autoptr(TriptychGtkLoader) old_loader = self->loader;
  content_init(self, self->changed, self->animated, self->view);
  if (request == NULL) return;
  self->request = triptych_gtk_request_copy(request);
  g_set_object(&self->loader, loader);
  self->status = TRIPTYCH_GTK_STATUS_LOADING;
  self->must_load = TRUE;
}

void content_reload(Content* self) {
  if (self->request == NULL) return;
  stop_loading(self);
  forget_error(self);
  self->status = TRIPTYCH_GTK_STATUS_LOADING;
  self->must_load = self->is_reload = TRUE;
  self->has_loaded = FALSE;
}
