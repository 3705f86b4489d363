#include "tests/c/helpers.h"

static int has_color_of_frame(const triptych_image* image, int frame) {
  return begins_with_pixel(image, frame == 0 ? 255 : 0, frame == 1 ? 255 : 0, frame == 2 ? 255 : 0,
                           255);
}

static void pixels_are_shared_and_outlive_the_loader(void) {
  triptych_loader* loader = new_test_loader();
  triptych_request* request = triptych_request_new(url_of("/a"));
  triptych_image* first = triptych_get(loader, request);
  triptych_image* second = NULL;
  triptych_load(loader, request, NULL, count_call, (void*)&second, NULL);
  CHECK(second != NULL && triptych_image_pixels(first) == triptych_image_pixels(second));
  triptych_loader_free(loader);
  triptych_request_free(request);
  triptych_image_unref(first);
  CHECK(triptych_image_ref(second) == second);
  triptych_image_unref(second);
  CHECK(has_color_of_frame(second, 0) && strcmp(triptych_image_file_format(second), "png") == 0);
  triptych_image_unref(second);
}

static void each_pixel_format_is_the_same_with_a_loader_and_without(void) {
  const int pixels[][4] = {
      {200, 100, 0, 128}, {0, 100, 200, 128}, {100, 50, 0, 128}, {0, 50, 100, 128}};
  triptych_loader* loader = new_test_loader();
  triptych_request* request = triptych_request_new(url_of("/glass"));
  size_t size = 0;
  const void* file = file_of("/glass", &size);
  for (int format = 0; format < 4; ++format) {
    triptych_request_set_pixel_format(request, format);
    triptych_image* images[] = {triptych_get(loader, request),
                                triptych_decode(file, size, 0, 0, TRIPTYCH_FIT_COVER, format)};
    for (int at = 0; at < 2; ++at) {
      const int* pixel = pixels[format];
      CHECK(begins_with_pixel(images[at], pixel[0], pixel[1], pixel[2], pixel[3]));
      CHECK(triptych_image_info(images[at], TRIPTYCH_INFO_PIXEL_FORMAT) == format);
      CHECK(triptych_image_width(images[at]) == 64);
      triptych_image_unref(images[at]);
    }
  }
  triptych_request_free(request);
  triptych_loader_free(loader);
}

static void frames_are_decoded_in_any_order_with_no_loader(void) {
  size_t size = 0;
  const void* file = file_of("/animated", &size);
  triptych_image* image = triptych_decode(file, size, 8, 8, TRIPTYCH_FIT_FILL, 0);
  CHECK(triptych_image_info(image, TRIPTYCH_INFO_FRAME_COUNT) == 3);
  CHECK(triptych_image_info(image, TRIPTYCH_INFO_LOOP_COUNT) == 1);
  const int order[] = {0, 1, 2, 1, 0, 2};
  for (int at = 0; at < 6; ++at) {
    int delay = 0;
    triptych_image* frame = triptych_image_decode_frame(image, order[at], &delay);
    CHECK(has_color_of_frame(frame, order[at]) && triptych_image_height(frame) == 8 && delay == 30);
    triptych_image_unref(frame);
  }
  CHECK(triptych_image_decode_frame(image, 3, NULL) == NULL && last_error_says("no such frame"));
  triptych_image_unref(image);
}

/* The C API has no clock to inject, so this asks as a game would, until the animation ends. */
static void a_player_goes_through_the_frames_and_ends(void) {
  triptych_loader* loader = new_test_loader();
  triptych_request* request = triptych_request_new(url_of("/animated"));
  triptych_image* image = triptych_get(loader, request);
  triptych_player* player = triptych_player_new(loader, image);
  triptych_image_unref(image);
  int wait = 0, frame = 0;
  const triptych_image* shown = triptych_player_frame(player, &wait);
  CHECK(has_color_of_frame(shown, 0));
  while (wait >= 0) {
    const triptych_image* next = triptych_player_frame(player, &wait);
    /* A thread that asks late may miss the middle frame. */
    if (next != shown) frame = frame == 0 && has_color_of_frame(next, 1) ? 1 : 2;
    CHECK(has_color_of_frame(next, frame));
    shown = next;
  }
  triptych_loader_free(loader);
  CHECK(frame == 2 && triptych_player_frame(player, NULL) == shown);
  triptych_player_free(player);
  triptych_request_free(request);
}

static triptych_code poll_to_the_end(triptych_poller* poller, const triptych_request* request,
                                     triptych_image** image) {
  triptych_code code = TRIPTYCH_PENDING;
  while (code == TRIPTYCH_PENDING) {
    triptych_poller_end_frame(poller);
    code = triptych_poll(poller, request, image);
  }
  return code;
}

static void polling_gives_the_same_image_in_each_frame(void) {
  triptych_loader* loader = new_test_loader();
  triptych_poller* poller = triptych_poller_new(loader);
  triptych_request* request = triptych_request_new(url_of("/held"));
  triptych_request* missing = triptych_request_new(url_of("/missing"));
  triptych_image *image = NULL, *again = NULL;
  CHECK(triptych_poll(poller, request, &image) == TRIPTYCH_PENDING && image == NULL);
  CHECK(triptych_poll(poller, request, NULL) == TRIPTYCH_ERROR_INVALID_ARGUMENT);
  release_held();
  CHECK(poll_to_the_end(poller, request, &image) == TRIPTYCH_OK);
  triptych_image_ref(image);
  CHECK(poll_to_the_end(poller, request, &again) == TRIPTYCH_OK && again == image);

  CHECK(poll_to_the_end(poller, missing, &again) == TRIPTYCH_ERROR_HTTP && again == NULL);
  CHECK(triptych_error_http_status(triptych_last_error()) == 404);
  CHECK(has_color_of_frame(image, 0) && request_count() == 2);
  triptych_image_unref(image);

  triptych_request_set_cache_policy(request, TRIPTYCH_POLICY_RELOAD);
  CHECK(triptych_poll(poller, request, &image) == TRIPTYCH_PENDING);
  triptych_loader_free(loader);
  CHECK(triptych_poller_end_frame(poller) == TRIPTYCH_ERROR_INVALID_ARGUMENT);
  CHECK(triptych_poll(poller, request, &image) != TRIPTYCH_OK && last_error_says("been freed"));
  triptych_poller_free(poller);
  triptych_request_free(request);
  triptych_request_free(missing);
}

void add_image_tests(void) {
  TEST_CASE(pixels_are_shared_and_outlive_the_loader);
  TEST_CASE(each_pixel_format_is_the_same_with_a_loader_and_without);
  TEST_CASE(frames_are_decoded_in_any_order_with_no_loader);
  TEST_CASE(a_player_goes_through_the_frames_and_ends);
  TEST_CASE(polling_gives_the_same_image_in_each_frame);
}
