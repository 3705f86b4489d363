/* What the tests in C need and C99 lacks: a server, events and threads. Each test gets its own. */
#pragma once

#include "triptych/c.h"

#ifdef __cplusplus
extern "C" {
#endif
/* NOLINTBEGIN(readability-identifier-naming, modernize-redundant-void-arg) */

#define CHECK(condition) check_that((condition) ? 1 : 0, #condition, __FILE__, __LINE__)
#define TEST_CASE(name) add_test(#name, name)
void check_that(int holds, const char* condition, const char* file, int line);
void add_test(const char* name, void (*body)(void));

/* Each file of tests has one of these, which lists them. */
void add_argument_tests(void);
void add_callback_tests(void);
void add_image_tests(void);
void add_request_tests(void);

/* The server gives a red picture of 64 by 48, unless the path has one of these words: "glass", for
 * one that is half transparent; "animated", for red, green and blue frames of 30 ms, played once;
 * "missing"; or "garbage". With "held" it waits for release_held. It also answers as a proxy. */
const char* url_of(const char* path);
const void* file_of(const char* path, size_t* size);
/* Writes that file into the test's folder, under `name`, and returns its path. */
const char* write_file(const char* path, const char* name);
int request_count(void);
const char* request_target(int number);
/* Of the latest request. */
const char* request_header(const char* name);
void wait_for_requests(int count);
void release_held(void);

/* With a cache directory that lasts for the test, and no proxy unless `uses_proxy`. */
triptych_options* new_test_options(int uses_proxy);
triptych_loader* new_test_loader(void);

/* Counters that any thread may raise, numbered from 0 to 7. */
void raise_counter(int counter);
int counter_value(int counter);
void wait_for_counter(int counter, int value);
void run_on_threads(int count, void (*body)(void* data), void* data);

/* NOLINTEND(readability-identifier-naming, modernize-redundant-void-arg) */
#ifdef __cplusplus
}
#endif
