#include "loader/http/url.h"

#include "loader/http/ip_address.h"
#include "loader/http/url_host.h"
#include "src/support/text.h"

namespace triptych::detail {
namespace {

Error invalidUrl(std::string_view why) { return {ErrorKind::InvalidUrl, std::string(why)}; }

std::string withoutLineBreaks(std::string_view typed) {
  const auto isBlank = [](char c) { return static_cast<unsigned char>(c) <= ' '; };
  while (!typed.empty() && isBlank(typed.front())) typed.remove_prefix(1);
  while (!typed.empty() && isBlank(typed.back())) typed.remove_suffix(1);
  std::string text(typed);
  std::erase_if(text, [](char c) { return c == '\t' || c == '\r' || c == '\n'; });
  return text;
}

/// The scheme that `text` starts with, as it is written, or nothing.
std::string_view schemeOf(std::string_view text) {
  const std::string_view scheme = text.substr(0, text.find(':'));
  const auto allowed = [](char c) { return isLetter(c) || isDigit(c) || contains("+-.", c); };
  const bool valid = scheme.size() < text.size() && !scheme.empty() && isLetter(scheme.front()) &&
                     std::ranges::all_of(scheme, allowed);
  return valid ? scheme : "";
}

/// The scheme that is meant by "example.com/a.png" or "localhost:8080/a.png", or nothing.
std::string_view impliedScheme(std::string_view text) {
  if (text.starts_with("//")) return "https";
  std::string_view port = text.substr(0, text.find('/'));
  if (port.size() == text.size()) return "";
  const bool hasPort = contains(port, ':');
  const std::string host(takeUntil(port, ':'));
  if (hasPort && !parseNumber<std::uint16_t>(port)) return "";
  if (host == "localhost") return "http";
  if (!contains(trim(host, "."), '.') || host.starts_with('.') || contains(host, ' ')) return "";
  return parseIpAddress(host) ? "http" : "https";
}

std::string canonicalPath(std::string_view written) {
  std::string encoded = percentEncode(written, "\"<>^`{}|");
  std::ranges::replace(encoded, '\\', '/');
  std::string path = "/";
  for (std::string_view rest = std::string_view(encoded).substr(encoded.empty() ? 0 : 1);
       !rest.empty();) {
    const bool slashFollows = contains(rest, '/');
    const std::string_view segment = takeUntil(rest, '/');
    const std::string meaning = segment.size() <= 6 ? percentDecode(segment) : "";
    if (meaning == "..") {
      if (path.size() > 1) path.resize(path.rfind('/', path.size() - 2) + 1);
    } else if (meaning != ".") {
      append(path, segment, slashFollows ? "/" : "");
    }
  }
  return path;
}

Result<Url> parseHttpUrl(std::string scheme, std::string_view rest) {
  rest = rest.substr(0, rest.find('#'));
  rest.remove_prefix(std::min(rest.size(), rest.find_first_not_of("/\\")));
  std::string_view authority = rest.substr(0, rest.find_first_of("/\\?"));
  rest.remove_prefix(authority.size());

  Url url;
  if (const std::size_t at = authority.rfind('@'); at != std::string_view::npos) {
    url.userInfo = percentDecode(authority.substr(0, at));
    if (at > 0 && !contains(authority.substr(0, at), ':')) url.userInfo += ':';
    authority.remove_prefix(at + 1);
  }
  const int defaultPort = scheme == "https" ? 443 : 80;
  int port = defaultPort;
  if (const std::size_t colon = authority.rfind(':');
      colon != std::string_view::npos && !authority.ends_with(']')) {
    if (colon + 1 < authority.size()) {
      const auto number = parseNumber<std::uint16_t>(authority.substr(colon + 1));
      if (!number) return invalidUrl("the port is not a number from 1 to 65535");
      port = *number;
    }
    authority = authority.substr(0, colon);
  }
  Result<UrlHost> host = parseHost(authority);
  if (!host) return host.error();

  url.scheme = std::move(scheme);
  const auto originWith = [&](const std::string& name) {
    return concat(url.scheme, "://", contains(name, ':') ? concat('[', name, ']') : name,
                  port == defaultPort ? "" : concat(':', port));
  };
  const std::string_view path = rest.substr(0, rest.find('?'));
  const std::string target = canonicalPath(path) + percentEncode(rest.substr(path.size()), "\"'<>");
  url.origin = originWith(host->name);
  url.text = url.origin + target;
  if (host->storedAs != host->name) url.oddSpelling = originWith(host->storedAs) + target;
  url.host = std::move(host->name);
  return url;
}

}  // namespace

Result<Url> parseUrl(std::string_view typed) {
  const std::string text = withoutLineBreaks(typed);
  if (const std::string_view implied = impliedScheme(text); !implied.empty()) {
    return parseHttpUrl(std::string(implied), text);
  }
  Url url;
  url.scheme = toLower(schemeOf(text));
  if (url.scheme.empty())
    return invalidUrl(text.empty() ? "the URL is empty" : "this is not a URL");
  const std::string_view rest = std::string_view(text).substr(url.scheme.size() + 1);
  if (url.isHttp()) return parseHttpUrl(url.scheme, rest);
  url.origin = url.scheme + ':';
  url.text = concat(url.origin, rest);
  return url;
}

Result<Url> resolveUrl(const Url& base, std::string_view reference) {
  std::string text = withoutLineBreaks(reference);
  if (const std::string scheme = toLower(schemeOf(text)); !scheme.empty()) {
    if (scheme != base.scheme || !base.isHttp()) return parseUrl(text);
    text.erase(0, scheme.size() + 1);  // "http:a.png" is relative.
  }
  const auto isSlash = [&](std::size_t at) {
    return at < text.size() && contains("/\\", text[at]);
  };
  const std::string_view page = std::string_view(base.text).substr(0, base.text.find('?'));
  if (isSlash(0)) return parseUrl(concat(isSlash(1) ? base.scheme + ':' : base.origin, text));
  if (text.empty() || text.starts_with('#')) return parseUrl(base.text);
  return parseUrl(concat(text.starts_with('?') ? page : page.substr(0, page.rfind('/') + 1), text));
}

std::string percentEncode(std::string_view text, std::string_view also) {
  constexpr std::string_view kDigits = "0123456789ABCDEF";
  std::string encoded;
  encoded.reserve(text.size());
  for (const char c : text) {
    const auto byte = static_cast<unsigned char>(c);
    if (byte <= ' ' || byte >= 0x7f || contains(also, c)) {
      append(encoded, '%', kDigits[byte >> 4], kDigits[byte & 15]);
    } else {
      encoded += c;
    }
  }
  return encoded;
}

}  // namespace triptych::detail
