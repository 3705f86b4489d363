// Runs the C API's callbacks in a GMainContext. Thread-safe.
#pragma once

#include <glib.h>

#include "triptych/c.h"

typedef struct ContextQueue ContextQueue;

// A context has one queue at a time, so that the loader can tell when it falls behind.
ContextQueue* context_queue_acquire(GMainContext* context);
void context_queue_release(ContextQueue* self);
triptych_queue* context_queue_get(ContextQueue* self);
