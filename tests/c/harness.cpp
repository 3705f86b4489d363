#include "tests/c/harness.h"

#include <gtest/gtest.h>

#include "src/support/utf8_path.h"
#include "tests/support/basics.h"
#include "tests/support/images.h"
#include "tests/support/scripted_server.h"

namespace triptych::test {
namespace {

std::string fileFor(std::string_view path) {
  if (detail::contains(path, "glass")) return solidPng({200, 100, 0, 128});
  if (detail::contains(path, "garbage")) return "not a picture";
  if (!detail::contains(path, "animated")) return solidPng(kRed);
  PngBuilder png({64, 48});
  png.animation(3, 1);
  for (const Pixel color : {kRed, kGreen, kBlue})
    png.frame(solid({64, 48}, color), {.delayMillis = 30});
  return png.finish();
}

struct Surroundings {
  ~Surroundings() { held.open(); }

  void answer(const Conversation& talk) {
    requests.add(talk);
    if (detail::contains(talk.target, "held")) held.pass();
    if (detail::contains(talk.target, "missing")) return talk.respond(404, "");
    if (talk.header("If-None-Match") == "\"1\"") return talk.respond(304, "");
    talk.respond(200, fileFor(talk.target), "Cache-Control: max-age=3600\r\nETag: \"1\"\r\n");
  }

  const std::string& keep(std::string text) {
    const std::lock_guard lock(mutex);
    return texts.emplace_back(std::move(text));
  }

  ScratchDirectory folder;
  std::mutex mutex;
  std::list<std::string> texts;
  Counter counters[8];
  Gate held;
  SharedList<Conversation> requests;
  ScriptedServer server{[this](const Conversation& talk) { answer(talk); }};
};

Surroundings* surroundings = nullptr;

class CTest : public testing::Test {
 public:
  explicit CTest(void (*body)()) : body_(body) {}

 private:
  void TestBody() override {
    Surroundings own;
    surroundings = &own;
    body_();
    surroundings = nullptr;
  }

  void (*body_)();
};

const bool kAreAdded = [] {
  add_argument_tests();
  add_callback_tests();
  add_image_tests();
  add_request_tests();
  return true;
}();

}  // namespace
}  // namespace triptych::test

using namespace triptych::test;
using triptych::detail::utf8Of;

void check_that(int holds, const char* condition, const char* file, int line) {
  if (holds != 0) return;
  ADD_FAILURE_AT(file, line) << condition
                             << "\nLast error: " << triptych_error_message(triptych_last_error());
}

void add_test(const char* name, void (*body)()) {
  testing::RegisterTest("CApi", name, nullptr, nullptr, __FILE__, __LINE__,
                        [body] { return new CTest(body); });
}

const char* url_of(const char* path) {
  return surroundings->keep(surroundings->server.url(path)).c_str();
}

const void* file_of(const char* path, size_t* size) {
  const std::string& file = surroundings->keep(fileFor(path));
  *size = file.size();
  return file.data();
}

const char* write_file(const char* path, const char* name) {
  const fs::path file = surroundings->folder.path() / triptych::detail::pathOfUtf8(name);
  writeFile(file, fileFor(path));
  return surroundings->keep(utf8Of(file)).c_str();
}

int request_count() { return static_cast<int>(surroundings->requests.items().size()); }

const char* request_target(int number) {
  return surroundings->keep(surroundings->requests.items().at(number).target).c_str();
}

const char* request_header(const char* name) {
  return surroundings->keep(surroundings->requests.items().back().header(name)).c_str();
}

void wait_for_requests(int count) { surroundings->requests.waitFor(count); }
void release_held() { surroundings->held.open(); }

triptych_options* new_test_options(int uses_proxy) {  // NOLINT(readability-identifier-naming)
  triptych_options* options = triptych_options_new();
  triptych_options_set_string(options, TRIPTYCH_OPTION_CACHE_DIRECTORY,
                              utf8Of(surroundings->folder.path() / "cache").c_str());
  if (uses_proxy == 0) triptych_options_set_string(options, TRIPTYCH_OPTION_PROXY, "");
  return options;
}

triptych_loader* new_test_loader() {
  triptych_options* options = new_test_options(0);
  triptych_loader* loader = triptych_loader_new(options);
  triptych_options_free(options);
  return loader;
}

void raise_counter(int counter) { surroundings->counters[counter].add(); }
int counter_value(int counter) { return surroundings->counters[counter].value(); }
void wait_for_counter(int counter, int value) { surroundings->counters[counter].waitFor(value); }

void run_on_threads(int count, void (*body)(void* data), void* data) {
  std::vector<std::jthread> threads(count);
  for (std::jthread& thread : threads) thread = std::jthread(body, data);
}
