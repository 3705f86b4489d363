#include <stdio.h>
#include <stdlib.h>

#include "tests/c/helpers.h"

static triptych_id load_path(triptych_loader* loader, const char* path, triptych_queue* queue,
                             triptych_load_fn callback, void* data) {
  triptych_request* request = triptych_request_new(url_of(path));
  const triptych_id id = triptych_load(loader, request, queue, callback, data, count_release);
  triptych_request_free(request);
  return id;
}

static int counts_are(int called, int released) {
  return counter_value(CALLED) == called && counter_value(RELEASED) == released;
}

static void data_is_released_once_after_the_callback(void) {
  triptych_loader* loader = new_test_loader();
  const triptych_id id = load_path(loader, "/a", NULL, count_call, NULL);
  load_path(loader, "/missing", NULL, count_call, NULL);
  wait_for_counter(RELEASED, 2);
  CHECK(triptych_cancel(loader, id) == 0);
  CHECK(counts_are(2, 2) && counter_value(FAILED) == 1);

  CHECK(load_path(loader, "/a", NULL, count_call, NULL) > id);
  CHECK(counts_are(3, 3));
  triptych_loader_free(loader);
  CHECK(counts_are(3, 3));
}

static void data_is_released_once_by_whatever_ends_the_load_early(void) {
  triptych_loader* loader = new_test_loader();
  triptych_queue* queue = triptych_queue_new(NULL, NULL, NULL);
  CHECK(load_path(NULL, "/a", NULL, count_call, NULL) == 0 && counts_are(0, 1));
  CHECK(load_path(loader, "/a", NULL, NULL, NULL) == 0 && counts_are(0, 2));
  CHECK(last_error_says("the callback is NULL"));

  const triptych_id id = load_path(loader, "/held/1", NULL, count_call, NULL);
  load_path(loader, "/held/2", queue, count_call, NULL);
  load_path(loader, "/held/3", NULL, count_call, NULL);
  wait_for_requests(1);
  CHECK(triptych_cancel(loader, id) == 1 && counts_are(0, 3));
  CHECK(triptych_cancel(loader, id) == 0 && triptych_cancel(loader, 0) == 0);
  triptych_queue_free(queue);
  CHECK(counts_are(0, 4));
  triptych_loader_free(loader);
  CHECK(counts_are(0, 5));
}

static void a_queue_keeps_callbacks_until_it_is_drained(void) {
  triptych_loader* loader = new_test_loader();
  triptych_queue* queue = triptych_queue_new(count_wake, NULL, count_release);
  load_path(loader, "/a", queue, count_call, NULL);
  wait_for_counter(WOKEN, 1);
  CHECK(counts_are(0, 0));
  CHECK(triptych_queue_drain(queue) == TRIPTYCH_OK && counts_are(1, 1));

  const triptych_id id = load_path(loader, "/b", queue, count_call, NULL);
  wait_for_counter(WOKEN, 2);
  CHECK(triptych_cancel(loader, id) == 1);
  triptych_queue_drain(queue);
  CHECK(counts_are(1, 2));

  load_path(loader, "/c", queue, count_call, NULL);
  wait_for_counter(WOKEN, 3);
  triptych_loader_free(loader);
  triptych_queue_drain(queue);
  CHECK(counts_are(1, 3));
  triptych_queue_free(queue);
  CHECK(counts_are(1, 4));
}

typedef struct {
  triptych_loader* loader;
  triptych_queue* queue;
} Handles;

static void free_handles(void* data, triptych_image* image, const triptych_error* error) {
  const Handles* handles = data;
  triptych_queue_free(handles->queue);
  triptych_loader_free(handles->loader);
  CHECK(error == NULL && begins_with_pixel(image, 255, 0, 0, 255));
  raise_counter(CALLED);
}

static void a_callback_may_free_its_loader_and_its_queue(void) {
  Handles on_a_thread = {new_test_loader(), NULL};
  load_path(on_a_thread.loader, "/held", NULL, free_handles, &on_a_thread);
  release_held();
  wait_for_counter(RELEASED, 1);

  Handles in_drain = {new_test_loader(), triptych_queue_new(count_wake, NULL, NULL)};
  load_path(in_drain.loader, "/a", in_drain.queue, free_handles, &in_drain);
  wait_for_counter(WOKEN, 1);
  triptych_queue_drain(in_drain.queue);
  CHECK(counts_are(2, 2));

  Handles in_load = {new_test_loader(), triptych_queue_new(NULL, NULL, NULL)};
  triptych_request* request = triptych_request_new(url_of("/a"));
  CHECK(source_of(in_load.loader, request) == TRIPTYCH_SOURCE_DISK);
  triptych_request_free(request);
  load_path(in_load.loader, "/a", in_load.queue, free_handles, &in_load);
  CHECK(counts_are(3, 3));
}

static void release_memory(void* data) {
  free(data);
  raise_counter(RELEASED);
}

static void use_memory(void* data, triptych_image* image, const triptych_error* error) {
  *(int*)data = triptych_image_width(image);
  CHECK(error == NULL);
  raise_counter(CALLED);
}

static void load_and_cancel(void* loader) {
  for (int round = 0; round < 200; ++round) {
    char path[32];
    snprintf(path, sizeof path, "/%d", round % 16);
    triptych_request* request = triptych_request_new(url_of(path));
    triptych_request_set_size(request, 1 + round % 5, 0);
    const triptych_id id =
        triptych_load(loader, request, NULL, use_memory, malloc(sizeof(int)), release_memory);
    if (round % 3 == 0) source_of(loader, request);
    if (triptych_cancel(loader, id) == 1) raise_counter(CANCELLED);
    triptych_request_free(request);
  }
}

static void each_load_ends_once_when_threads_race_to_cancel(void) {
  triptych_loader* loader = new_test_loader();
  run_on_threads(4, load_and_cancel, loader);
  CHECK(counter_value(CALLED) + counter_value(CANCELLED) == 800);
  CHECK(counter_value(RELEASED) == 800);
  triptych_loader_free(loader);
}

static void a_prefetch_warms_the_tier_that_it_is_told(void) {
  triptych_loader* loader = new_test_loader();
  const int tiers[] = {TRIPTYCH_TIER_DISK, TRIPTYCH_TIER_MEMORY};
  const int sources[] = {TRIPTYCH_SOURCE_DISK, TRIPTYCH_SOURCE_MEMORY};
  for (int at = 0; at < 2; ++at) {
    triptych_request* request = triptych_request_new(url_of(at == 0 ? "/a" : "/b"));
    CHECK(triptych_prefetch(loader, request, tiers[at], NULL, at == 0 ? count_call : NULL, NULL,
                            count_release) != 0);
    wait_for_counter(RELEASED, at + 1);
    CHECK(source_of(loader, request) == sources[at]);
    triptych_request_free(request);
  }
  CHECK(counts_are(1, 2) && counter_value(FAILED) == 0 && request_count() == 2);
  triptych_loader_free(loader);
}

static void priorities_order_what_waits(void) {
  triptych_options* options = new_test_options(0);
  triptych_options_set_number(options, TRIPTYCH_OPTION_MAX_DOWNLOADS, 1);
  triptych_options_set_number(options, TRIPTYCH_OPTION_DISK_CACHE_BYTES, 0);
  triptych_loader* loader = triptych_loader_new(options);
  load_path(loader, "/held", NULL, count_call, NULL);
  wait_for_requests(1);
  triptych_request* low = triptych_request_new(url_of("/low"));
  triptych_request_set_priority(low, TRIPTYCH_PRIORITY_LOW);
  triptych_load(loader, low, NULL, count_call, NULL, NULL);
  load_path(loader, "/normal", NULL, count_call, NULL);
  const triptych_id raised = load_path(loader, "/raised", NULL, count_call, NULL);
  CHECK(triptych_set_priority(loader, raised, TRIPTYCH_PRIORITY_HIGH) == TRIPTYCH_OK);
  /* Once this has been through the loader, so has all that went before. */
  triptych_request* local = triptych_request_new("data:,");
  source_of(loader, local);
  release_held();
  wait_for_counter(CALLED, 4);
  CHECK(strcmp(request_target(1), "/raised") == 0 && strcmp(request_target(3), "/low") == 0);
  triptych_request_free(local);
  triptych_request_free(low);
  triptych_loader_free(loader);
  triptych_options_free(options);
}

void add_callback_tests(void) {
  TEST_CASE(data_is_released_once_after_the_callback);
  TEST_CASE(data_is_released_once_by_whatever_ends_the_load_early);
  TEST_CASE(a_queue_keeps_callbacks_until_it_is_drained);
  TEST_CASE(a_callback_may_free_its_loader_and_its_queue);
  TEST_CASE(each_load_ends_once_when_threads_race_to_cancel);
  TEST_CASE(a_prefetch_warms_the_tier_that_it_is_told);
  TEST_CASE(priorities_order_what_waits);
}
