#pragma once

#include "loader/http/digest_challenge.h"
#include "loader/http/url.h"

namespace triptych::detail {

/// One download's answers to its origin's demands for a token or a password.
class Authenticator {
 public:
  /// `tokenHeader` is empty if there is no token, and `userInfo` if there is no password.
  Authenticator(std::string tokenHeader, std::string userInfo)
      : tokenHeader_(std::move(tokenHeader)), userInfo_(std::move(userInfo)) {}

  /// Whether the program is to be asked for a token before each request.
  bool usesToken() const { return !tokenHeader_.empty(); }
  /// Empty unless the last answer was a 401.
  const std::string& refusedToken() const { return refusedToken_; }
  Result<void> setToken(std::string value);

  /// What takes the place of the request's own headers.
  Headers headersFor(const Url& url);
  /// Takes a 401's headers. Returns whether there is something else to try.
  bool canAnswer(const Headers& response);

 private:
  const std::string tokenHeader_;
  const std::string userInfo_;
  std::string currentToken_, refusedToken_;
  bool hasRefreshed_ = false;
  std::optional<DigestChallenge> challenge_;
};

}  // namespace triptych::detail
