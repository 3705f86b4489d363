#include "loader/http/redirect_chain.h"

#include "loader/http/credentials.h"
#include "loader/http/freshness.h"
#include "loader/http/header_fields.h"
#include "src/support/digest.h"
#include "src/support/text.h"

namespace triptych::detail {

Headers RedirectChain::headers(TimePoint now) const {
  const std::string cookies = cookies_.headerFor(url(), headers_, now);
  return cookies.empty() ? headers_ : overlaid(headers_, {{"Cookie", cookies}});
}

Result<void> RedirectChain::follow(const ResponseHead& redirect, TimePoint now, int maxRedirects) {
  if (++count_ > maxRedirects) {
    return Error{ErrorKind::Http, concat("there were more than ", count_ - 1, " redirects"),
                 redirect.status};
  }
  Result<Url> next = resolveUrl(url(), findHeader(redirect.headers, "Location").value_or(""));
  if (!next) {
    return Error{ErrorKind::Http, "a redirect is malformed: " + next.error().message,
                 redirect.status};
  }
  if (!next->isHttp()) {
    return Error{ErrorKind::Blocked, concat("a redirect leads to the scheme \"", next->scheme,
                                            "\", not to http or https")};
  }
  limitLifetime(redirect, now);
  hasLeftOrigin_ |= next->origin != url().origin;
  destination_.url = std::move(*next);
  destination_.digest = sha256(url().text);
  if (!hasLeftOrigin_) return {};
  std::erase_if(headers_, [](const Header& header) { return mayBeCredential(header.name); });
  cutReferer();
  return {};
}

void RedirectChain::limitLifetime(const ResponseHead& redirect, TimePoint now) {
  // Long enough that scrolling back and forth does not ask again.
  constexpr std::chrono::seconds kBriefly(30);
  std::optional<std::chrono::seconds> lifetime = statedLifetime(redirect.headers, now);
  if (!lifetime && redirect.status != 301 && redirect.status != 308) {
    lifetime = kBriefly;
    destination_.isTemporary = true;
  }
  if (lifetime)
    destination_.lifetime = std::min(*lifetime, destination_.lifetime.value_or(*lifetime));
}

// Browsers' default policy, "strict-origin-when-cross-origin".
void RedirectChain::cutReferer() {
  const Result<Url> referer = parseUrl(findHeader(headers_, "Referer").value_or(""));
  removeHeader(headers_, "Referer");
  if (!referer || !referer->isHttp() || (referer->scheme == "https" && url().scheme == "http"))
    return;
  headers_.push_back(
      {"Referer", referer->origin == url().origin ? referer->text : referer->origin + '/'});
}

}  // namespace triptych::detail
