#include "loader/request/request_hook.h"

#include "loader/runtime/guarded.h"
#include "src/support/text.h"

namespace triptych::detail {
namespace {

RequestSpec runHook(const LoaderOptions& options, const RequestSpec& asked) {
  Request request("");
  RequestSpec::of(request) = asked;
  const Result<void> ran = resultOf([&]() -> Result<void> {
    const HostCodeScope scope;
    options.onRequest(request);
    return {};
  });
  if (!ran) {
    RequestSpec failed = asked;
    failed.hookFailure = {ran.error().kind, "onRequest failed: " + ran.error().message};
    return failed;
  }
  RequestSpec changed = std::move(RequestSpec::of(request));
  // Even a hook that makes a new request must not undo what keeps the caller safe.
  if (asked.executor) changed.executor = asked.executor;
  changed.keepPrecautionsOf(asked);
  return changed;
}

bool nameSameImage(const RequestSpec& a, const RequestSpec& b) {
  return a.location == b.location && a.cacheKey == b.cacheKey;
}

RequestSpec applyToOne(const LoaderOptions& options, RequestSpec asked) {
  RequestSpec changed = runHook(options, asked);
  if (!asked.rendition.box || nameSameImage(changed, asked)) return changed;
  asked.rendition = {};
  RequestSpec unsized = runHook(options, asked);
  if (!nameSameImage(changed, unsized))
    changed.unsized = std::make_shared<RequestSpec>(std::move(unsized));
  return changed;
}

}  // namespace

RequestSpec oneOf(RequestSpec set, const SizedUrl& url) {
  set.location = url.url;
  if (!set.cacheKey.empty()) append(set.cacheKey, ' ', url.width, 'w');
  set.sizedUrls.clear();
  return set;
}

RequestSpec applyHook(const LoaderOptions& options, RequestSpec request) {
  if (!options.onRequest) return request;
  if (request.sizedUrls.empty()) return applyToOne(options, std::move(request));
  std::vector<RequestSpec> hooked;
  std::size_t chosen = 0;
  for (const SizedUrl& url : request.sizedUrls) {
    hooked.push_back(applyToOne(options, oneOf(request, url)));
    if (url.width < request.neededWidth() && hooked.size() < request.sizedUrls.size()) ++chosen;
  }
  // What concerns the whole load, such as its priority, goes by the URL that would be downloaded.
  RequestSpec set = hooked[chosen];
  set.sizedUrls = std::move(request.sizedUrls);
  set.hookedUrls = std::move(hooked);
  return set;
}

}  // namespace triptych::detail
