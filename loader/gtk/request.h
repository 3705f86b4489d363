#pragma once

#include "loader/gtk/results.h"
#include "loader/gtk/sizing.h"

struct TriptychGtkRequest {
  triptych_request* request;  // NULL if there is an error.
  GError* error;              // What its loads fail with.
  TriptychGtkCachePolicy policy;
  gboolean is_url;
};

// The C API's request, for a texture that fits `box`.
triptych_request* request_for_box(const TriptychGtkRequest* self, Box box, GError** error);
