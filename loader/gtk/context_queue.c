#include "loader/gtk/context_queue.h"

struct ContextQueue {
  GSource source;
  GMainContext* context;
  triptych_queue* queue;
  int users;
};

static GMutex queues_mutex;
static GSList* queues = NULL;

static void wake_source(void* source) { g_source_set_ready_time(source, 0); }

static gboolean drain_source(GSource* source, G_GNUC_UNUSED GSourceFunc callback,
                             G_GNUC_UNUSED gpointer data) {
  g_source_set_ready_time(source, -1);
  triptych_queue_drain(((ContextQueue*)source)->queue);
  return G_SOURCE_CONTINUE;
}

static ContextQueue* context_queue_new(GMainContext* context) {
  static GSourceFuncs functions = {.dispatch = drain_source};
  GSource* source = g_source_new(&functions, sizeof(ContextQueue));
  ContextQueue* self = (ContextQueue*)source;
  self->context = g_main_context_ref(context);
  self->queue = triptych_queue_new(wake_source, source, NULL);
  if (self->queue == NULL) g_error("%s", triptych_error_message(triptych_last_error()));
  // A callback may run a main loop of its own, and wait there for another image.
  g_source_set_can_recurse(source, TRUE);
  g_source_set_static_name(source, "Triptych");
  g_source_attach(source, context);
  return self;
}

ContextQueue* context_queue_acquire(GMainContext* context) {
  g_mutex_lock(&queues_mutex);
  GSList* link = queues;
  while (link != NULL && ((ContextQueue*)link->data)->context != context) link = link->next;
  if (link == NULL) link = queues = g_slist_prepend(queues, context_queue_new(context));
  ContextQueue* self = link->data;
  ++self->users;
  g_mutex_unlock(&queues_mutex);
  return self;
}

void context_queue_release(ContextQueue* self) {
  g_mutex_lock(&queues_mutex);
  const gboolean is_last = --self->users == 0;
  if (is_last) queues = g_slist_remove(queues, self);
  g_mutex_unlock(&queues_mutex);
  if (!is_last) return;
  g_source_destroy(&self->source);
  triptych_queue_free(self->queue);
  g_main_context_unref(self->context);
  g_source_unref(&self->source);
}

triptych_queue* context_queue_get(ContextQueue* self) { return self->queue; }
