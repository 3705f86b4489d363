#include "loader/http/credentials.h"

#include "src/support/text.h"

namespace triptych::detail {
namespace {

std::string withoutUserInfo(std::string_view url) {
  const std::size_t schemeEnd = url.find(":/");
  const std::size_t start =
      url.find_first_not_of("/\\", schemeEnd < url.find_first_of("/?#@") ? schemeEnd + 1 : 0);
  if (start == std::string_view::npos) return std::string(url);
  std::string_view authority = url.substr(start, url.find_first_of("/\\?#", start) - start);
  // A password with a raw "/" or "#" in it leaves something here that cannot be a port.
  const std::size_t colon = authority.rfind(':');
  const bool badPort = colon != std::string_view::npos && !authority.ends_with(']') &&
                       !std::ranges::all_of(authority.substr(colon + 1), isDigit);
  if (badPort && !contains(authority, '@')) authority = url.substr(start);
  const std::size_t at = authority.rfind('@');
  return at == std::string_view::npos ? std::string(url)
                                      : concat(url.substr(0, start), url.substr(start + at + 1));
}

}  // namespace

bool looksSecret(std::string_view name) {
  const std::string lower = toLower(name);
  constexpr std::string_view kParts[] = {"token",  "secret",  "passw",    "credential", "signature",
                                         "cookie", "session", "authoriz", "hmac",       "jwt"};
  constexpr std::string_view kEndings[] = {"key", "sig", "auth", "pwd"};
  return std::ranges::any_of(kParts,
                             [&](std::string_view part) { return contains(lower, part); }) ||
         std::ranges::any_of(kEndings,
                             [&](std::string_view ending) { return lower.ends_with(ending); });
}

bool mayBeCredential(std::string_view headerName) {
  constexpr std::string_view kHarmless[] = {"Accept",        "Accept-Encoding", "Accept-Language",
                                            "Cache-Control", "Origin",          "Pragma",
                                            "Referer",       "User-Agent"};
  return std::ranges::none_of(
      kHarmless, [&](std::string_view name) { return equalsIgnoringCase(name, headerName); });
}

std::string withoutSecrets(std::string_view url) {
  std::string text = withoutUserInfo(trim(url));
  std::ranges::replace_if(text, isControl, ' ');
  for (std::size_t at = text.find_first_of("?#"); at != std::string::npos;
       at = text.find_first_of("&#", at + 1)) {
    const std::size_t end = std::min(text.size(), text.find_first_of("&#", at + 1));
    const std::size_t equals = text.find('=', at);
    if (equals < end && looksSecret(std::string_view(text).substr(at + 1, equals - at - 1))) {
      text.replace(equals + 1, end - equals - 1, "***");
    }
  }
  return text;
}

}  // namespace triptych::detail
