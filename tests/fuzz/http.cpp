// A response's head, through every rule that reads one, and the URLs that it may hold.

#include "loader/http/content_decoder.h"
#include "loader/http/credentials.h"
#include "loader/http/digest_challenge.h"
#include "loader/http/freshness.h"
#include "loader/http/header_fields.h"
#include "loader/http/redirect_chain.h"
#include "loader/http/resumption.h"
#include "loader/http/retry_policy.h"
#include "loader/http/stored_headers.h"
#include "src/support/data_url.h"
#include "tests/fuzz/fuzz.h"

namespace triptych::fuzz {
namespace {

using namespace detail;

void examineLocation(std::string_view location) {
  require(std::ranges::none_of(withoutSecrets(location), isControl));
  (void)decodeDataUrl(location);
  const Result<Url> url = resolveUrl(parseUrl("http://h/a/b?c").value(), location);
  if (url && url->isHttp()) require(parseUrl(url->text).value().text == url->text);
}

void examineHead(const Headers& headers, std::string_view body) {
  constexpr TimePoint kNow(std::chrono::years(55));
  require(checkHeaders(headers).has_value());
  const ResponseRecord record{
      "http://h/", variedHeaders(headers, headers), 200, storableHeaders(headers), kNow, kNow};
  require(parseRecord(formatRecord(record)) == record);
  const Freshness freshness = freshnessOf(record, std::chrono::days(7));
  decide(freshness, CachePolicy::Default, kNow);
  mayServeDespite({ErrorKind::Network, ""}, freshness, kNow);
  retryAfter(headers, kNow);
  if (auto challenge = DigestChallenge::find(headers)) challenge->answer("a:b", "/", "c");
  RedirectChain route(*parseUrl("http://a/b/c"), headers);
  route.noteCookies(headers, kNow);
  if (route.follow({302, headers}, kNow, 1)) route.headers(kNow);
  resumeValidator(headers, kNow);
  continuesBody({"", "", headers, "", 4}, headers);
  examineLocation(findHeader(headers, "Location").value_or(""));
  const Result<Bytes> decoded = decodeContent({body.begin(), body.end()}, headers, 100'000);
  require(!decoded || decoded->size() <= 100'000);
  ContentDecoder decoder(headers, 100'000);
  for (ByteView rest = asBytes(body); const std::size_t most = decoder.nextSize(rest);) {
    const Result<ByteView> piece = decoder.next(rest);
    if (!piece) break;
    require(piece->size() <= most);
  }
}

}  // namespace

void examine(ByteView input) {
  HeadParser parser;
  for (std::string_view text = asText(input); !text.empty();) {
    if (const auto head = parser.addLine(concat(takeUntil(text, '\n'), '\n')))
      examineHead(head->headers, text);
  }
}

}  // namespace triptych::fuzz
