#include "loader/http/stored_headers.h"

#include "loader/http/credentials.h"
#include "loader/http/header_fields.h"
#include "src/support/digest.h"
#include "src/support/text.h"

namespace triptych::detail {

namespace {

// Any other may echo the request, secrets and all, in any spelling.
constexpr std::string_view kStoredHeaders[] = {"Age",           "Cache-Control", "Content-Type",
                                               "Date",          "ETag",          "Expires",
                                               "Last-Modified", "Pragma",        "Vary"};

/// As a `Referer` can, in its query, fragment or user information.
bool mayHoldSecret(std::string_view value) {
  return value.find_first_of("?#@") != std::string_view::npos;
}

}  // namespace

Headers storableHeaders(Headers response) {
  std::erase_if(response, [](const Header& header) {
    const auto isNamed = [&](std::string_view name) {
      return equalsIgnoringCase(header.name, name);
    };
    const bool namesUrl = contains(header.value, '?') || contains(header.value, "://");
    return std::ranges::none_of(kStoredHeaders, isNamed) ||
           (namesUrl && withoutSecrets(header.value) != trim(header.value));
  });
  return response;
}

Headers variedHeaders(const Headers& response, const Headers& request) {
  Headers varied;
  const std::string names = joinedHeader(response, "Vary");
  for (const std::string_view name : splitList(names, ',')) {
    if (!findHeader(request, name) || findHeader(varied, name) || looksSecret(name)) continue;
    const std::string value(trim(joinedHeader(request, name)));
    varied.push_back(
        {std::string(name), mayBeCredential(name) || mayHoldSecret(value) ? sha256(value) : value});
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
      if (mayHoldSecret(value)) value = sha256(value);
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

bool isOtherVersion(const ResponseRecord& record, const std::optional<std::string>& version,
                    const Headers& request) {
  return !version || (record.version != *version && matchesVary(record, request));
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
