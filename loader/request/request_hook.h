#pragma once

#include "loader/request/request_spec.h"
#include "triptych/loader_options.h"

// `LoaderOptions::onRequest`. Each request passes through it once, where it enters the loader.
namespace triptych::detail {

/// Its fallbacks are left until they are planned.
RequestSpec applyHook(const LoaderOptions& options, RequestSpec request);

/// The same, but it copies nothing if there is no hook. The request must outlive it.
class HookedRequest {
 public:
  HookedRequest(const LoaderOptions& options, const Request& request)
      : asked_(RequestSpec::of(request)) {
    if (options.onRequest) changed_ = std::make_unique<RequestSpec>(applyHook(options, asked_));
  }

  const RequestSpec& operator*() const { return changed_ ? *changed_ : asked_; }

 private:
  const RequestSpec& asked_;
  std::unique_ptr<RequestSpec> changed_;
};

/// The request for one of a set of sized URLs.
RequestSpec oneOf(RequestSpec set, const SizedUrl& url);

}  // namespace triptych::detail
