#include "loader/c/request.h"

#include <algorithm>

#include "loader/c/errors.h"
#include "loader/request/request_spec.h"
#include "src/support/utf8_path.h"

using triptych::Request;
using namespace triptych::c;

triptych_request* triptych_request_new(const char* url) {
  return guardedValue([&] { return new triptych_request(textOf(url, "URL")); });
}

triptych_request* triptych_request_new_file(const char* path) {
  return guardedValue([&] {
    return new triptych_request(
        Request::fromFile(triptych::detail::pathOfUtf8(textOf(path, "path"))));
  });
}

triptych_request* triptych_request_new_bytes(const void* bytes, size_t size) {
  return guardedValue([&] {
    const triptych::ByteView view = bytesOf(bytes, size);
    return new triptych_request(Request::fromBytes({view.begin(), view.end()}));
  });
}

triptych_request* triptych_request_new_copy(const triptych_request* request) {
  return guardedValue([&] { return new triptych_request(checked(request).request); });
}

void triptych_request_free(triptych_request* request) { destroy(request); }

triptych_code triptych_request_set_size(triptych_request* request, int width, int height) {
  return guarded([&] {
    const triptych::Size box = boxOf(width, height);
    checked(request).request.size(box.width, box.height);
  });
}

triptych_code triptych_request_set_fit(triptych_request* request, triptych_fit fit) {
  return guarded([&] { checked(request).request.fit(fitOf(fit)); });
}

triptych_code triptych_request_set_pixel_format(triptych_request* request,
                                                triptych_pixel_format format) {
  return guarded([&] { checked(request).request.pixelFormat(pixelFormatOf(format)); });
}

triptych_code triptych_request_set_header(triptych_request* request, const char* name,
                                          const char* value) {
  return guarded([&] {
    triptych::Headers& headers =
        triptych::detail::RequestSpec::of(checked(request).request).headers;
    headers.push_back({textOf(name, "header's name"), textOf(value, "header's value")});
    // In C++ a name may be given twice. Here a request is kept, and its token changed.
    const auto replaced = std::remove_if(headers.begin(), headers.end() - 1, [&](const auto& old) {
      return triptych::detail::equalsIgnoringCase(old.name, name);
    });
    headers.erase(replaced, headers.end() - 1);
  });
}

triptych_code triptych_request_set_cache_key(triptych_request* request, const char* key) {
  return guarded([&] { checked(request).request.cacheKey(textOf(key, "key")); });
}

triptych_code triptych_request_set_cache_policy(triptych_request* request,
                                                triptych_cache_policy policy) {
  using enum triptych::CachePolicy;
  return guarded([&] {
    checked(request).request.cachePolicy(enumOf(
        policy, "cache policy", {Default, Revalidate, Reload, CacheOnly, IgnoreServerRules}));
  });
}

triptych_code triptych_request_set_priority(triptych_request* request, triptych_priority priority) {
  return guarded([&] { checked(request).request.priority(priorityOf(priority)); });
}

triptych_code triptych_request_set_frame_ms(triptych_request* request, int64_t time) {
  return guarded([&] { checked(request).request.frameAt(std::chrono::milliseconds(time)); });
}
