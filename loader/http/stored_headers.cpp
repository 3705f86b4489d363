#include "loader/http/stored_headers.h"

#include "loader/http/credentials.h"
#include "loader/http/header_fields.h"
#include "src/support/digest.h"
#include "src/support/text.h"

namespace triptych::detail {

Headers storableHeaders(Headers response, const Headers& request) {
  constexpr std::string_view kDropped[] = {
      "Authentication-Info", "Connection", "Content-Encoding", "Content-Length", "Content-Range",
      "Keep-Alive", "Proxy-Authenticate", "Proxy-Connection", "TE", "Trailer", "Transfer-Encoding",
      "Upgrade", "WWW-Authenticate",
      // These hold URLs, which may be signed.
      "Content-Location", "Link", "Location"};
  for (const std::string_view name : kDropped) removeHeader(response, name);
  std::erase_if(response, [&](const Header& header) {
    const bool echoed = mayBeCredential(header.name) && findHeader(request, header.name);
    return echoed || looksSecret(header.name) || startsWithIgnoringCase(header.name, "Triptych-") ||
           startsWithIgnoringCase(header.name, "OkHttp-");
  });
  return response;
}

Headers variedHeaders(const Headers& response, const Headers& request) {
  Headers varied;
  const std::string names = joinedHeader(response, "Vary");
  for (const std::string_view name : splitList(names, ',')) {
    if (!findHeader(request, name) || findHeader(varied, name) || looksSecret(name)) continue;
    const std::string value(trim(joinedHeader(request, name)));
    varied.push_back({std::string(name), mayBeCredential(name) ? sha256(value) : value});
  }
  return varied;
}

bool matchesVary(const ResponseRecord& record, const Headers& request) {
  const Headers ours = variedHeaders(record.headers, request);
  const std::string names = joinedHeader(record.headers, "Vary");
  return std::ranges::all_of(splitList(names, ','), [&](std::string_view name) {
    const auto valueIn = [name](const Headers& headers) {
      std::string value = joinedHeader(headers, name);
      // An upgrade of the library must not lose what it stored.
      if (equalsIgnoringCase(name, "User-Agent") && value.starts_with(kOwnAgent) &&
          value.find_first_not_of("0123456789.", kOwnAgent.size()) == std::string::npos)
        value = kOwnAgent;
      if (!equalsIgnoringCase(name, "Accept-Language")) return value;
      std::erase(value, ' ');
      return toLower(value);
    };
    return valueIn(record.varied) == valueIn(ours);
  });
}

Headers conditionalHeaders(const Headers& stored) {
  Headers conditions;
  for (const auto& [validator, condition] :
       {std::pair("ETag", "If-None-Match"), {"Last-Modified", "If-Modified-Since"}}) {
    const std::string_view value = findHeader(stored, validator).value_or("");
    if (!value.empty()) conditions.push_back({condition, std::string(value)});
  }
  return conditions;
}

Headers updatedHeaders(Headers stored, Headers notModified) {
  std::erase_if(notModified, [](const Header& header) {
    return startsWithIgnoringCase(header.name, "Content-");
  });
  // These date the earlier response, and would make the new one stale at once.
  removeHeader(stored, "Age");
  removeHeader(stored, "Date");
  return overlaid(std::move(stored), notModified);
}

}  // namespace triptych::detail
