#include "loader/http/authenticator.h"

#include <random>
#include <utility>

#include "loader/http/header_fields.h"
#include "src/support/digest.h"
#include "src/support/text.h"

namespace triptych::detail {

Result<void> Authenticator::setToken(std::string value) {
  refusedToken_.clear();
  currentToken_ = std::move(value);
  return checkHeaders({{tokenHeader_, currentToken_}});
}

Headers Authenticator::headersFor(const Url& url) {
  Headers headers;
  if (usesToken()) headers.push_back({tokenHeader_, currentToken_});
  if (!challenge_) return headers;
  std::random_device random;
  const std::string clientNonce = md5(concat(random(), ' ', random(), ' ', random()));
  const std::string_view target = std::string_view(url.text).substr(url.origin.size());
  return overlaid(std::move(headers),
                  {{"Authorization", challenge_->answer(userInfo_, target, clientNonce)}});
}

bool Authenticator::canAnswer(const Headers& response) {
  std::optional<DigestChallenge> offered =
      userInfo_.empty() ? std::nullopt : DigestChallenge::find(response);
  if (offered && (!challenge_ || (offered->isStale() && !challenge_->isStale()))) {
    challenge_ = std::move(offered);
    return true;
  }
  if (!usesToken() || std::exchange(hasRefreshed_, true)) return false;
  refusedToken_ = currentToken_;
  return true;
}

}  // namespace triptych::detail
