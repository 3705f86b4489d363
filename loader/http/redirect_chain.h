#pragma once

#include <chrono>
#include <optional>

#include "loader/http/chain_cookies.h"
#include "loader/http/response_head.h"
#include "loader/http/url.h"

namespace triptych::detail {

/// Where redirects have led a download, and what they allow.
struct Destination {
  Url url;
  std::string digest{};  ///< Of `url`: empty if it is the one that was asked for.
  std::optional<std::chrono::seconds> lifetime{};
  bool isTemporary = false;  ///< A 302, 303 or 307 stated no lifetime.
};

/// One download's way through its redirects.
class RedirectChain {
 public:
  RedirectChain(Url first, Headers headers)
      : destination_{std::move(first)}, headers_(std::move(headers)) {}

  const Destination& destination() const { return destination_; }
  const Url& url() const { return destination_.url; }
  /// From then on, even back at the first origin, no credential is sent.
  bool hasLeftOrigin() const { return hasLeftOrigin_; }

  /// The first request's headers, as far as they may go where it now leads.
  Headers headers(TimePoint now) const;

  void noteCookies(const Headers& response, TimePoint now) { cookies_.take(url(), response, now); }
  Result<void> follow(const ResponseHead& redirect, TimePoint now, int maxRedirects);

 private:
  void limitLifetime(const ResponseHead& redirect, TimePoint now);
  void cutReferer();

  Destination destination_;
  Headers headers_;
  ChainCookies cookies_;
  int count_ = 0;
  bool hasLeftOrigin_ = false;
};

}  // namespace triptych::detail
