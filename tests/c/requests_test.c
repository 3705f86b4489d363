#include <stdio.h>

#include "tests/c/helpers.h"

static int has_size(triptych_loader* loader, const triptych_request* request, int width,
                    int height) {
  triptych_image* image = triptych_get(loader, request);
  const int has = triptych_image_width(image) == width && triptych_image_height(image) == height &&
                  triptych_image_stride(image) == (size_t)width * 4 &&
                  triptych_image_info(image, TRIPTYCH_INFO_ORIGINAL_WIDTH) == 64 &&
                  triptych_image_info(image, TRIPTYCH_INFO_ORIGINAL_HEIGHT) == 48;
  triptych_image_unref(image);
  return has;
}

static void sizes_and_fits_hold_for_every_source(void) {
  triptych_loader* loader = new_test_loader();
  size_t size = 0;
  const void* file = file_of("/a", &size);
  triptych_request* requests[] = {
      triptych_request_new(url_of("/a")), triptych_request_new_bytes(file, size),
      triptych_request_new_file(write_file("/a", "\xe5\x86\x99\xe7\x9c\x9f #1.png"))};
  for (int at = 0; at < 3; ++at) {
    triptych_request* request = triptych_request_new_copy(requests[at]);
    triptych_request_set_size(request, 16, 16);
    CHECK(has_size(loader, request, 16, 12));
    triptych_request_set_fit(request, TRIPTYCH_FIT_COVER);
    CHECK(has_size(loader, request, 16, 16));
    triptych_request_set_size(request, 0, 24);
    CHECK(has_size(loader, request, 32, 24));
    triptych_request_set_size(request, 0, 0);
    CHECK(has_size(loader, request, 64, 48));
    CHECK(has_size(loader, requests[at], 64, 48));
    triptych_request_free(request);
    triptych_request_free(requests[at]);
  }
  CHECK(request_count() == 1);
  triptych_loader_free(loader);
}

static void headers_are_sent_and_the_latest_stands(void) {
  triptych_options* options = new_test_options(0);
  triptych_options_set_string(options, TRIPTYCH_OPTION_USER_AGENT, "Tester/1");
  triptych_loader* loader = triptych_loader_new(options);
  triptych_request* request = triptych_request_new(url_of("/a"));
  triptych_request_set_header(request, "Authorization", "Bearer old");
  triptych_request_set_header(request, "authorization", "Bearer new");
  CHECK(source_of(loader, request) == TRIPTYCH_SOURCE_NETWORK);
  CHECK(strcmp(request_header("Authorization"), "Bearer new") == 0);
  CHECK(strcmp(request_header("User-Agent"), "Tester/1") == 0);
  triptych_request_set_header(request, "X-Split", "a\r\nb: c");
  CHECK(source_of(loader, request) == -1 && last_code() == TRIPTYCH_ERROR_INVALID_URL);
  triptych_request_free(request);
  triptych_loader_free(loader);
  triptych_options_free(options);
}

static void a_key_and_a_policy_choose_the_copy(void) {
  triptych_loader* loader = new_test_loader();
  triptych_request* first = triptych_request_new(url_of("/a?signature=1"));
  triptych_request* second = triptych_request_new(url_of("/a?signature=2"));
  triptych_request_set_cache_key(first, "a");
  CHECK(source_of(loader, first) == TRIPTYCH_SOURCE_NETWORK);
  triptych_request_set_cache_policy(second, TRIPTYCH_POLICY_CACHE_ONLY);
  CHECK(source_of(loader, second) == -1 && last_code() == TRIPTYCH_ERROR_NOT_CACHED);
  triptych_request_set_cache_key(second, "a");
  CHECK(source_of(loader, second) == TRIPTYCH_SOURCE_MEMORY);
  triptych_request_set_cache_policy(first, TRIPTYCH_POLICY_REVALIDATE);
  CHECK(source_of(loader, first) == TRIPTYCH_SOURCE_REVALIDATED);
  triptych_request_set_cache_policy(first, TRIPTYCH_POLICY_RELOAD);
  CHECK(source_of(loader, first) == TRIPTYCH_SOURCE_NETWORK);
  triptych_request_free(first);
  triptych_request_free(second);
  triptych_loader_free(loader);
}

static void evicting_and_clearing_reach_their_tiers(void) {
  triptych_loader* loader = new_test_loader();
  triptych_request* request = triptych_request_new(url_of("/a"));
  triptych_request_set_size(request, 16, 16);
  CHECK(source_of(loader, request) == TRIPTYCH_SOURCE_NETWORK);
  CHECK(triptych_clear(loader, TRIPTYCH_TIER_MEMORY) == TRIPTYCH_OK);
  CHECK(source_of(loader, request) == TRIPTYCH_SOURCE_DISK);
  CHECK(triptych_clear(loader, TRIPTYCH_TIER_DISK) == TRIPTYCH_OK);
  CHECK(source_of(loader, request) == TRIPTYCH_SOURCE_MEMORY);
  CHECK(triptych_clear(loader, TRIPTYCH_TIER_MEMORY) == TRIPTYCH_OK);
  CHECK(source_of(loader, request) == TRIPTYCH_SOURCE_NETWORK);
  CHECK(triptych_evict(loader, request) == TRIPTYCH_OK);
  CHECK(source_of(loader, request) == TRIPTYCH_SOURCE_NETWORK);
  CHECK(triptych_clear(loader, TRIPTYCH_TIER_DISK | TRIPTYCH_TIER_MEMORY) == TRIPTYCH_OK);
  CHECK(source_of(loader, request) == TRIPTYCH_SOURCE_NETWORK);
  triptych_request_free(request);
  triptych_loader_free(loader);
}

static void limits_and_guards_are_options(void) {
  const int cases[][3] = {{TRIPTYCH_OPTION_MAX_BODY_BYTES, 20, TRIPTYCH_ERROR_TOO_LARGE},
                          {TRIPTYCH_OPTION_MAX_PIXELS, 100, TRIPTYCH_ERROR_TOO_LARGE},
                          {TRIPTYCH_OPTION_BLOCK_PRIVATE_ADDRESSES, 1, TRIPTYCH_ERROR_BLOCKED},
                          {TRIPTYCH_OPTION_TOTAL_TIMEOUT_MS, 1, TRIPTYCH_ERROR_TIMEOUT}};
  for (int at = 0; at < 4; ++at) {
    triptych_options* options = new_test_options(0);
    triptych_options_set_number(options, cases[at][0], cases[at][1]);
    triptych_loader* loader = triptych_loader_new(options);
    triptych_request* request = triptych_request_new(url_of(at == 3 ? "/held" : "/a"));
    CHECK(source_of(loader, request) == -1 && last_code() == cases[at][2]);
    triptych_request_free(request);
    triptych_loader_free(loader);
    triptych_options_free(options);
  }
}

static int choose_proxy(void* data, const char* url, char* proxy, size_t capacity) {
  if (strstr(url, "refused") != NULL) return -1;
  if (strstr(url, "unended") != NULL)
    memset(proxy, 'a', capacity);
  else
    snprintf(proxy, capacity, "%s", (const char*)data);
  return 1;
}

static void a_callback_chooses_the_proxy(void) {
  triptych_options* options = new_test_options(1);
  triptych_options_set_proxy_callback(options, choose_proxy, (void*)url_of(""), count_release);
  triptych_loader* loader = triptych_loader_new(options);
  triptych_options_free(options);
  const char* urls[] = {"http://pictures.invalid/a", url_of("/refused"), url_of("/unended")};
  for (int at = 0; at < 3; ++at) {
    triptych_request* request = triptych_request_new(urls[at]);
    CHECK(source_of(loader, request) == (at == 0 ? TRIPTYCH_SOURCE_NETWORK : -1));
    CHECK(at == 0 || last_code() == TRIPTYCH_ERROR_BLOCKED);
    triptych_request_free(request);
  }
  CHECK(request_count() == 1 && strcmp(request_target(0), urls[0]) == 0);
  CHECK(counter_value(RELEASED) == 0);
  triptych_loader_free(loader);
  CHECK(counter_value(RELEASED) == 1);
}

void add_request_tests(void) {
  TEST_CASE(sizes_and_fits_hold_for_every_source);
  TEST_CASE(headers_are_sent_and_the_latest_stands);
  TEST_CASE(a_key_and_a_policy_choose_the_copy);
  TEST_CASE(evicting_and_clearing_reach_their_tiers);
  TEST_CASE(limits_and_guards_are_options);
  TEST_CASE(a_callback_chooses_the_proxy);
}
