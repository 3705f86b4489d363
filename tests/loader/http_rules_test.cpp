#include "loader/http/freshness.h"
#include "loader/http/http_date.h"
#include "loader/http/resumption.h"
#include "loader/http/retry_policy.h"
#include "loader/http/stored_headers.h"
#include "tests/support/matchers.h"

namespace triptych::test {
namespace {

using detail::CacheDecision;
using detail::Freshness;
using detail::ResponseRecord;

constexpr TimePoint kNoon = std::chrono::sys_days(std::chrono::year(2024) / 11 / 6) + 12h;
constexpr const char* kNoonText = "Wed, 06 Nov 2024 12:00:00 GMT";

Freshness freshnessWith(Headers headers) {
  return detail::freshnessOf(
      {.url = "", .headers = std::move(headers), .sent = kNoon, .received = kNoon}, 168h);
}
Freshness freshnessUnder(const char* cacheControl) {
  return freshnessWith({{"Cache-Control", cacheControl}});
}

TEST(HttpDate, HasThreeForms) {
  for (const char* text :
       {kNoonText, "Wednesday, 06-Nov-24 12:00:00 GMT", "Wed Nov  6 12:00:00 2024"}) {
    EXPECT_EQ(detail::parseHttpDate(text, kNoon), kNoon) << text;
  }
  EXPECT_LT(detail::parseHttpDate("Sunday, 06-Nov-94 08:49:37 GMT", kNoon), kNoon);
  for (const char* text :
       {"0", "-1", "never", "Wed, 31 Nov 2024 12:00:00 GMT", "Wed, 06 Nov 2024 25:00:00 GMT"}) {
    EXPECT_EQ(detail::parseHttpDate(text, kNoon), std::nullopt) << text;
  }
}

TEST(Freshness, LifetimesFollowRfc9111) {
  const std::pair<Headers, std::chrono::seconds> cases[] = {
      {{}, 168h},
      {{{"Age", "9999999"}}, 168h},
      {{{"Last-Modified", "Wed, 06 Nov 2024 02:00:00 GMT"}}, 1h},
      {{{"Last-Modified", "Wed, 06 Nov 2024 02:00:00 GMT"}, {"Age", "600"}}, 50min},
      {{{"Last-Modified", "Wed, 06 Nov 2024 04:00:00 GMT"},
        {"Date", "Wed, 06 Nov 2024 14:00:00 GMT"}},
       1h},
      {{{"Last-Modified", "Sun, 06 Nov 1994 12:00:00 GMT"}}, 168h},
      {{{"Last-Modified", "Thu, 07 Nov 2024 12:00:00 GMT"}}, 0s},
      {{{"Last-Modified", "long ago"}}, 168h},
      {{{"Last-Modified", kNoonText}, {"Cache-Control", "max-age=60"}}, 60s},
      {{{"cache-control", "public, MAX-AGE=\"60\""}}, 60s},
      {{{"Cache-Control", "s-maxage=5, private"}, {"Cache-Control", "max-age=60, max-age=9"}}, 60s},
      {{{"Cache-Control", "no-cache=\"Set-Cookie, max-age=1\", max-age=60"}}, 60s},
      {{{"Cache-Control", "max-age=60"}, {"Age", "45"}}, 15s},
      {{{"Cache-Control", "max-age=60"}, {"Date", "Wed, 06 Nov 2024 11:59:50 GMT"}}, 50s},
      {{{"Cache-Control", "max-age=60"}, {"Expires", "0"}}, 60s},
      {{{"Cache-Control", "max-age=99999999999999999999"}}, 2147483648s},
      {{{"Cache-Control", "max-age=soon"}}, 0s},
      {{{"Cache-Control", "max-age=60, no-cache"}}, 0s},
      {{{"Pragma", "no-cache"}}, 0s},
      {{{"Expires", "Wed, 06 Nov 2024 13:00:00 GMT"}}, 1h},
      {{{"Expires", "Wed, 06 Nov 2024 15:00:00 GMT"}, {"Date", "Wed, 06 Nov 2024 14:00:00 GMT"}},
       1h},
      {{{"Expires", "wednesday, 06-NOV-24 13:00:00 gmt"}}, 1h},
      {{{"Expires", "Wed Nov  6 13:00:00 2024"}}, 1h},
      {{{"Expires", "Wed, 06 Nov 2024 13:00:00 AEST"}}, 0s},
      {{{"Expires", "Wed, 06-Nov-2024 13:00:00 GMT"}}, 0s},
      {{{"Expires", "Wed, 06 Nov 2024 13:00:00 GMT"}, {"Expires", kNoonText}}, 0s},
      {{{"Cache-Control", "max-age=60, no-store, must-understand"}}, 60s},
      {{{"Expires", "0"}}, 0s}};
  for (const auto& [headers, lifetime] : cases) {
    EXPECT_EQ(freshnessWith(headers).freshUntil, kNoon + lifetime)
        << (headers.empty() ? "" : headers.front().value);
  }
}

TEST(Freshness, EachPolicyHasItsVerdict) {
  using enum CachePolicy;
  const std::tuple<const char*, CachePolicy, std::chrono::seconds, CacheDecision> cases[] = {
      {"max-age=10", Default, 9s, CacheDecision::Use},
      {"max-age=10", Default, 10s, CacheDecision::AskServer},
      {"max-age=10", Default, -1h, CacheDecision::AskServer},
      {"no-cache", Default, -1s, CacheDecision::AskServer},
      {"max-age=10, stale-while-revalidate=5", Default, 14s, CacheDecision::UseStaleAndRefresh},
      {"max-age=10, stale-while-revalidate=5", Default, 15s, CacheDecision::AskServer},
      {"max-age=10, stale-while-revalidate=5, must-revalidate", Default, 11s,
       CacheDecision::AskServer},
      {"max-age=10", Revalidate, 0s, CacheDecision::AskServer},
      {"max-age=10, immutable", Revalidate, 0s, CacheDecision::Use},
      {"max-age=10, immutable", Revalidate, 10s, CacheDecision::AskServer},
      {"max-age=10, immutable", Reload, 0s, CacheDecision::AskServer},
      {"no-cache", CacheOnly, 99s, CacheDecision::UseStale},
      {"no-store", IgnoreServerRules, 99s, CacheDecision::UseStale},
      {"no-store, max-age=10", Default, 0s, CacheDecision::AskServer}};
  for (const auto& [directives, policy, age, verdict] : cases) {
    EXPECT_EQ(detail::decide(freshnessUnder(directives), policy, kNoon + age), verdict)
        << directives << ' ' << age.count();
  }
  EXPECT_FALSE(detail::mayStore(freshnessWith({{"Vary", "*"}}), Default));
}

TEST(Freshness, AStaleCopyStandsInOnlyWhereAllowed) {
  const auto standsIn = [](const char* directives, ErrorKind kind, int status = 0) {
    return detail::mayServeDespite({kind, "", status}, freshnessUnder(directives), kNoon + 60s);
  };
  EXPECT_TRUE(standsIn("max-age=1", ErrorKind::Network));
  EXPECT_TRUE(standsIn("max-age=1", ErrorKind::Timeout));
  EXPECT_TRUE(standsIn("max-age=1, stale-if-error=60", ErrorKind::Http, 503));
  EXPECT_FALSE(standsIn("max-age=1, stale-if-error=59", ErrorKind::Http, 503));
  EXPECT_FALSE(standsIn("max-age=1, stale-if-error=60", ErrorKind::Http, 404));
  EXPECT_FALSE(standsIn("max-age=1", ErrorKind::Http, 503));
  EXPECT_FALSE(standsIn("max-age=1", ErrorKind::Tls));
  EXPECT_FALSE(standsIn("max-age=1, must-revalidate", ErrorKind::Network));
  EXPECT_FALSE(standsIn("no-cache", ErrorKind::Network));
}

TEST(RetryPolicy, BacksOffWithJitterForPassingFailures) {
  const auto delay = [](int status, int retries, double jitter = 0) {
    return detail::retryDelay({ErrorKind::Http, "", status}, retries, jitter, {});
  };
  for (const int status : {408, 429, 500, 502, 503, 504, 520, 521, 522, 523, 524})
    EXPECT_EQ(delay(status, 0), 250ms);
  for (const int status : {400, 401, 404, 501, 505, 525}) EXPECT_EQ(delay(status, 0), std::nullopt);
  EXPECT_EQ(delay(503, 1), 500ms);
  EXPECT_EQ(delay(503, 1, 1), 250ms);
  EXPECT_EQ(delay(503, 2), std::nullopt);
  EXPECT_EQ(
      detail::retryAfter({{"Retry-After", "Wed, 06 Nov 2024 12:00:07 GMT"}, {"Date", kNoonText}},
                         kNoon + 1h),
      7s);
}

TEST(Resumption, NeedsAStrongValidatorAndExactlyTheRest) {
  const auto validator = [](const Headers& headers) {
    return detail::resumeValidator(headers, kNoon + 5s).value_or("none");
  };
  EXPECT_EQ(validator({{"ETag", "\"a\""}}), "\"a\"");
  EXPECT_EQ(validator({{"Last-Modified", kNoonText}}), kNoonText);
  EXPECT_EQ(validator({{"Last-Modified", kNoonText}, {"Date", kNoonText}}), "none");
  EXPECT_EQ(validator({{"ETag", "W/\"a\""}, {"Last-Modified", kNoonText}}), "none");
  EXPECT_EQ(validator({{"ETag", "\"a\""}, {"Content-Encoding", "gzip"}}), "none");

  const detail::PartialBody partial{"", "", {{"ETag", "a"}, {"Content-Length", "10"}}, "a", 4};
  EXPECT_TRUE(detail::continuesBody(partial, {{"Content-Range", "bytes 4-9/10"}, {"ETag", "a"}}));
  EXPECT_FALSE(detail::continuesBody(partial, {{"Content-Range", "bytes 4-9/10"}, {"ETag", "b"}}));
  for (const char* range : {"bytes 3-9/10", "bytes 4-8/10", "bytes 4-10/11", "bytes 4-9/*", ""}) {
    EXPECT_FALSE(detail::continuesBody(partial, {{"Content-Range", range}})) << range;
  }
}

TEST(StoredHeaders, A304UpdatesAllButTheContentHeaders) {
  EXPECT_EQ(detail::updatedHeaders(
                {{"Content-Type", "image/png"}, {"ETag", "a"}, {"Age", "9"}, {"X-Old", "1"}},
                {{"Content-Type", "text/html"}, {"etag", "b"}}),
            (Headers{{"Content-Type", "image/png"}, {"X-Old", "1"}, {"etag", "b"}}));
}

TEST(ResponseRecords, RoundTripAndShowAnyDamage) {
  const ResponseRecord record{"https://h/a",
                              {{"Accept", "*/*"}},
                              200,
                              {{"X-Empty", ""}, {"X-Name", "é\xff: x"}},
                              kNoon,
                              kNoon + 1ms,
                              "key",
                              "sum",
                              "v",
                              "to",
                              5s};
  const std::string text = detail::formatRecord(record);
  EXPECT_TRUE(detail::parseRecord(text) == record);
  for (std::size_t at = 0; at < text.size(); ++at) {
    std::string damaged = text;
    damaged[at] ^= 1;
    EXPECT_FALSE(detail::parseRecord(damaged)) << at;
    EXPECT_FALSE(detail::parseRecord(text.substr(0, at))) << at;
  }
}

TEST(HeadParser, PassesOverInterimResponsesAndTrailers) {
  detail::HeadParser parser;
  std::vector<detail::ResponseHead> heads;
  for (const char* line : {"HTTP/2 103\r\n", "Link: x\r\n", "\r\n", "HTTP/2 200 \r\n", "A: 1\r\n",
                           "\t2\r\n", "no colon\r\n", "\r\n", "Trailer: x\r\n", "\r\n"}) {
    if (auto head = parser.addLine(line)) heads.push_back(*head);
  }
  ASSERT_THAT(heads, SizeIs(1));
  EXPECT_EQ(heads[0].headers, (Headers{{"A", "1 2"}}));
  EXPECT_TRUE(heads[0].multiplexed);
}

}  // namespace
}  // namespace triptych::test
