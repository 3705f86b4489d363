#pragma once

#include <curl/curl.h>

namespace triptych::detail {

/// Which scheme one request signs in to its proxy with. Basic goes first, unasked, because some
/// proxies never ask. If the proxy then names others, each is tried once, the strongest first.
class ProxySignIn {
 public:
  using Schemes = unsigned long;  ///< Of `CURLAUTH_` bits.

  /// `known` is what the proxy last accepted.
  explicit ProxySignIn(Schemes known = CURLAUTH_BASIC) : scheme_(known), tried_(known) {}

  Schemes scheme() const { return scheme_; }
  /// After a 407. False if there is nothing else to try.
  bool tryAnother(Schemes offered, Schemes supported);

  /// Those that this libcurl can answer.
  static Schemes supported();

 private:
  Schemes scheme_;
  Schemes tried_;
};

}  // namespace triptych::detail
