#pragma once

#include <string.h>

#include "tests/c/harness.h"

enum { CALLED, RELEASED, WOKEN, FAILED, CANCELLED };

static inline int last_code(void) { return triptych_error_code(triptych_last_error()); }

static inline int last_error_says(const char* words) {
  return strstr(triptych_error_message(triptych_last_error()), words) != NULL;
}

static inline int begins_with_pixel(const triptych_image* image, int a, int b, int c, int d) {
  const uint8_t* pixel = triptych_image_pixels(image);
  return pixel != NULL && pixel[0] == a && pixel[1] == b && pixel[2] == c && pixel[3] == d;
}

/* Where the image came from, or -1 if it did not come. */
static inline int64_t source_of(triptych_loader* loader, const triptych_request* request) {
  triptych_image* image = triptych_get(loader, request);
  const int64_t source = image != NULL ? triptych_image_info(image, TRIPTYCH_INFO_SOURCE) : -1;
  triptych_image_unref(image);
  return source;
}

static inline void count_call(void* data, triptych_image* image, const triptych_error* error) {
  if (data != NULL) *(triptych_image**)data = triptych_image_ref(image);
  if (error != NULL) raise_counter(FAILED);
  raise_counter(CALLED);
}

static inline void count_release(void* data) {
  (void)data;
  raise_counter(RELEASED);
}

static inline void count_wake(void* data) {
  (void)data;
  raise_counter(WOKEN);
}
