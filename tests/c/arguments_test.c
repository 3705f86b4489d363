#include <limits.h>

#include "tests/c/helpers.h"

/* Leaves another last error, so that the next check cannot pass on an old one. */
static int was_refused(void) {
  const int is_refused = last_code() == TRIPTYCH_ERROR_INVALID_ARGUMENT;
  CHECK(triptych_decode("?", 1, 0, 0, 0, 0) == NULL);
  return is_refused && last_code() == TRIPTYCH_ERROR_UNSUPPORTED;
}

#define REFUSED(call) CHECK((call) == TRIPTYCH_ERROR_INVALID_ARGUMENT && was_refused())
#define GIVES_NOTHING(call) CHECK((call) == 0 && was_refused())

static int no_proxy(void* data, const char* url, char* proxy, size_t capacity) {
  (void)data, (void)url, (void)proxy, (void)capacity;
  return 0;
}

static void try_as_options_and_request(void* wrong) {
  REFUSED(triptych_options_set_string(wrong, TRIPTYCH_OPTION_APP_NAME, "a"));
  REFUSED(triptych_options_set_number(wrong, TRIPTYCH_OPTION_MEDIA, 1));
  REFUSED(triptych_options_set_proxy_callback(wrong, no_proxy, NULL, NULL));
  GIVES_NOTHING(triptych_request_new_copy(wrong));
  REFUSED(triptych_request_set_size(wrong, 1, 1));
  REFUSED(triptych_request_set_fit(wrong, 0));
  REFUSED(triptych_request_set_pixel_format(wrong, 0));
  REFUSED(triptych_request_set_header(wrong, "A", "b"));
  REFUSED(triptych_request_set_cache_key(wrong, "a"));
  REFUSED(triptych_request_set_cache_policy(wrong, 0));
  REFUSED(triptych_request_set_priority(wrong, 0));
  REFUSED(triptych_request_set_frame_ms(wrong, 0));
}

static void try_as_image(void* wrong) {
  GIVES_NOTHING(triptych_image_ref(wrong));
  GIVES_NOTHING(triptych_image_width(wrong));
  GIVES_NOTHING(triptych_image_height(wrong));
  GIVES_NOTHING(triptych_image_stride(wrong));
  GIVES_NOTHING(triptych_image_pixels(wrong));
  GIVES_NOTHING(triptych_image_file_format(wrong));
  GIVES_NOTHING(triptych_image_decode_frame(wrong, 0, NULL));
  CHECK(triptych_image_info(wrong, TRIPTYCH_INFO_SOURCE) == -1 && was_refused());
}

static void try_as_the_rest(void* wrong, triptych_loader* loader, triptych_request* request) {
  triptych_image* image = NULL;
  triptych_poller* poller = triptych_poller_new(loader);
  GIVES_NOTHING(triptych_load(wrong, request, NULL, count_call, NULL, NULL));
  GIVES_NOTHING(triptych_load(loader, wrong, NULL, count_call, NULL, NULL));
  GIVES_NOTHING(triptych_prefetch(wrong, request, TRIPTYCH_TIER_DISK, NULL, NULL, NULL, NULL));
  GIVES_NOTHING(triptych_prefetch(loader, wrong, TRIPTYCH_TIER_DISK, NULL, NULL, NULL, NULL));
  GIVES_NOTHING(triptych_get(wrong, request));
  GIVES_NOTHING(triptych_get(loader, wrong));
  GIVES_NOTHING(triptych_cancel(wrong, 1));
  REFUSED(triptych_set_priority(wrong, 1, 0));
  REFUSED(triptych_evict(wrong, request));
  REFUSED(triptych_evict(loader, wrong));
  REFUSED(triptych_clear(wrong, TRIPTYCH_TIER_DISK));
  REFUSED(triptych_queue_drain(wrong));
  GIVES_NOTHING(triptych_player_new(loader, wrong));
  GIVES_NOTHING(triptych_player_frame(wrong, NULL));
  GIVES_NOTHING(triptych_poller_new(wrong));
  REFUSED(triptych_poll(wrong, request, &image));
  REFUSED(triptych_poll(poller, wrong, &image));
  REFUSED(triptych_poller_end_frame(wrong));
  triptych_poller_free(poller);
}

static void free_as_everything(void* wrong) {
  triptych_options_free(wrong);
  triptych_loader_free(wrong);
  triptych_request_free(wrong);
  triptych_image_unref(wrong);
  triptych_queue_free(wrong);
  triptych_player_free(wrong);
  triptych_poller_free(wrong);
}

static void a_null_or_mistaken_handle_is_an_error(void) {
  triptych_loader* loader = new_test_loader();
  triptych_request* request = triptych_request_new(url_of("/a"));
  void* wrong[] = {NULL, NULL};
  wrong[1] = (void*)triptych_last_error();
  for (int at = 0; at < 2; ++at) {
    try_as_options_and_request(wrong[at]);
    try_as_image(wrong[at]);
    try_as_the_rest(wrong[at], loader, request);
    free_as_everything(wrong[at]);
    CHECK(was_refused() == (wrong[at] != NULL));
  }
  GIVES_NOTHING(triptych_loader_new(wrong[1]));
  GIVES_NOTHING(triptych_load(loader, request, wrong[1], count_call, NULL, NULL));
  REFUSED(triptych_error_code(NULL));
  GIVES_NOTHING(triptych_error_http_status(NULL));
  CHECK(strcmp(triptych_error_message(NULL), "") == 0);
  CHECK(request_count() == 0 && counter_value(CALLED) == 0);
  triptych_request_free(request);
  triptych_loader_free(loader);
}

static void a_value_out_of_range_is_refused_and_changes_nothing(void) {
  triptych_loader* loader = new_test_loader();
  triptych_request* request = triptych_request_new(url_of("/a"));
  triptych_request_set_size(request, 32, 32);
  const int numbers[] = {-1, 99, INT_MIN, INT_MAX};
  for (int at = 0; at < 4; ++at) {
    REFUSED(triptych_request_set_fit(request, numbers[at]));
    REFUSED(triptych_request_set_pixel_format(request, numbers[at]));
    REFUSED(triptych_request_set_cache_policy(request, numbers[at]));
    REFUSED(triptych_request_set_priority(request, numbers[at]));
    REFUSED(triptych_set_priority(loader, 1, numbers[at]));
    REFUSED(triptych_clear(loader, numbers[at]));
    GIVES_NOTHING(triptych_prefetch(loader, request, numbers[at], NULL, NULL, NULL, NULL));
    GIVES_NOTHING(triptych_decode("", 0, 0, 0, numbers[at], 0));
  }
  REFUSED(triptych_request_set_size(request, -1, 8));
  REFUSED(triptych_request_set_frame_ms(request, -1));
  REFUSED(triptych_request_set_header(request, NULL, "a"));
  REFUSED(triptych_request_set_header(request, "A", NULL));
  REFUSED(triptych_request_set_cache_key(request, NULL));
  GIVES_NOTHING(triptych_request_new(NULL));
  GIVES_NOTHING(triptych_request_new_file(NULL));
  GIVES_NOTHING(triptych_request_new_bytes(NULL, 1));
  GIVES_NOTHING(triptych_request_new_bytes("", (size_t)-1));
  GIVES_NOTHING(triptych_decode(NULL, 1, 0, 0, 0, 0));

  triptych_image* image = triptych_get(loader, request);
  CHECK(triptych_image_width(image) == 32 && begins_with_pixel(image, 255, 0, 0, 255));
  CHECK(triptych_image_info(image, 0) == -1 && was_refused());
  GIVES_NOTHING(triptych_image_decode_frame(image, 1, NULL));
  triptych_image_unref(image);
  triptych_request_set_size(request, INT_MAX - 1, INT_MAX - 1);
  triptych_request_set_fit(request, TRIPTYCH_FIT_FILL);
  CHECK(triptych_get(loader, request) == NULL && last_code() == TRIPTYCH_ERROR_TOO_LARGE);
  triptych_request_free(request);
  triptych_loader_free(loader);
}

static void a_bad_option_says_why(void) {
  triptych_options* options = new_test_options(0);
  REFUSED(triptych_options_set_string(options, TRIPTYCH_OPTION_MEDIA, "1"));
  REFUSED(triptych_options_set_string(options, TRIPTYCH_OPTION_PROXY, NULL));
  REFUSED(triptych_options_set_number(options, TRIPTYCH_OPTION_APP_NAME, 1));
  REFUSED(triptych_options_set_number(options, TRIPTYCH_OPTION_DISK_CACHE_BYTES, -1));
  REFUSED(triptych_options_set_number(options, TRIPTYCH_OPTION_DECODE_THREADS, 0));
  REFUSED(triptych_options_set_number(options, TRIPTYCH_OPTION_MAX_DOWNLOADS, INT64_MAX));
  REFUSED(triptych_options_set_proxy_callback(options, NULL, NULL, count_release));
  CHECK(counter_value(RELEASED) == 1);
  triptych_options_set_string(options, TRIPTYCH_OPTION_APP_NAME, "../up");
  CHECK(triptych_loader_new(options) == NULL && last_error_says("appName") && was_refused());
  triptych_options_free(options);
}

static void the_largest_value_of_each_option_works(void) {
  for (int option = TRIPTYCH_OPTION_DISK_CACHE_BYTES; option <= TRIPTYCH_OPTION_TOTAL_TIMEOUT_MS;
       ++option) {
    triptych_options* options = new_test_options(0);
    CHECK(triptych_options_set_number(options, option, INT64_MAX) == TRIPTYCH_OK ||
          triptych_options_set_number(options, option, INT_MAX) == TRIPTYCH_OK);
    triptych_loader* loader = triptych_loader_new(options);
    triptych_request* request = triptych_request_new(url_of("/a"));
    triptych_request_set_cache_policy(request, TRIPTYCH_POLICY_RELOAD);
    CHECK(source_of(loader, request) == TRIPTYCH_SOURCE_NETWORK);
    triptych_request_free(request);
    triptych_loader_free(loader);
    triptych_options_free(options);
  }
}

static int code_for(triptych_loader* loader, triptych_request* request) {
  const int code = source_of(loader, request) == -1 ? last_code() : TRIPTYCH_OK;
  triptych_request_free(request);
  return code;
}

static void an_error_has_a_kind_a_status_and_a_message(void) {
  triptych_loader* loader = new_test_loader();
  CHECK(code_for(loader, triptych_request_new(url_of("/missing"))) == TRIPTYCH_ERROR_HTTP);
  CHECK(triptych_error_http_status(triptych_last_error()) == 404 && last_error_says("/missing"));
  CHECK(code_for(loader, triptych_request_new(url_of("/garbage"))) == TRIPTYCH_ERROR_UNSUPPORTED);
  CHECK(code_for(loader, triptych_request_new("")) == TRIPTYCH_ERROR_INVALID_URL);
  CHECK(triptych_error_http_status(triptych_last_error()) == 0);
  CHECK(code_for(loader, triptych_request_new(write_file("/a", "a.png"))) ==
        TRIPTYCH_ERROR_INVALID_URL);
  CHECK(code_for(loader, triptych_request_new_file("no such file")) == TRIPTYCH_ERROR_IO);
  size_t size = 0;
  const void* file = file_of("/a", &size);
  CHECK(code_for(loader, triptych_request_new_bytes(file, size / 2)) == TRIPTYCH_ERROR_CORRUPT);
  triptych_loader_free(loader);
}

static void fail_differently(void* data) {
  (void)data;
  CHECK(last_code() == TRIPTYCH_OK);
  CHECK(triptych_request_new(NULL) == NULL && last_error_says("the URL is NULL"));
}

static void each_thread_has_its_own_last_error(void) {
  CHECK(triptych_request_new_file(NULL) == NULL);
  run_on_threads(2, fail_differently, NULL);
  CHECK(last_error_says("the path is NULL"));
}

void add_argument_tests(void) {
  TEST_CASE(a_null_or_mistaken_handle_is_an_error);
  TEST_CASE(a_value_out_of_range_is_refused_and_changes_nothing);
  TEST_CASE(a_bad_option_says_why);
  TEST_CASE(the_largest_value_of_each_option_works);
  TEST_CASE(an_error_has_a_kind_a_status_and_a_message);
  TEST_CASE(each_thread_has_its_own_last_error);
}
