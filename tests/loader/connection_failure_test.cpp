#include "loader/network/curl/curl_failure.h"
#include "tests/support/loader_fixture.h"
#include "tests/support/scripted_server.h"

namespace triptych::test {
namespace {

using SlowServerTest = LoaderFixture;

TEST_F(SlowServerTest, IsTakenForDeadOnlyOnce) {
  ONLY_ON_LIBCURL("Qt does not say which connection a request is on");
  options.http.deadConnectionTimeout = 50ms;
  options.http.maxRetries = 0;
  const ScriptedServer server([](const Conversation& talk) {
    if (talk.number == 1) return void(talk.stall());
    if (talk.number > 1) talk.stall(talk.number == 2 ? 600ms : 100ms);
    talk.respond(200, solidPng(kRed));
  });
  for (const char* path : {"/quick", "/slow", "/slow-too"})
    EXPECT_EQ(get(server.url(path)), "network RRRR");
  EXPECT_EQ(server.requests.value(), 4);
}

TEST_F(SlowServerTest, ABodyThatNobodyWantsIsNotWaitedFor) {
  options.http.stallTimeout = options.http.totalTimeout = 1h;
  for (const char* framing : {"", "Content-Length: 10\r\n", "Transfer-Encoding: chunked\r\n"}) {
    const ScriptedServer server([&](const Conversation& talk) {
      if (talk.target == "/image") return talk.respond(200, solidPng(kRed));
      talk.sendHead(talk.target == "/moved" ? 302 : 404, concat(framing, "Location: /image\r\n"));
      talk.stall(1h);
    });
    EXPECT_EQ(get(server.url("/moved")), "network RRRR") << framing;
    EXPECT_EQ(loader().get(server.url("/missing")).error().httpStatus, 404) << framing;
  }
}

using RefusalTest = LoaderFixture;

TEST_F(RefusalTest, AProxyThatRefusesThePasswordIsAskedOnce) {
  ONLY_ON_LIBCURL("Qt signs in to its own proxy");
  const ScriptedServer proxy([](const Conversation& talk) { talk.respond(407, ""); });
  options.http.proxy = "http://me:wrong@" + proxy.url("").substr(7);
  for (const char* url : {"https://example.invalid/a", "http://example.invalid/a"})
    EXPECT_EQ(loader().get(url).error().httpStatus, 407);
  EXPECT_EQ(proxy.requests.value(), 2);
}

TEST(CurlFailure, ACloseWithoutCloseNotifyIsToldFromAReset) {
  const auto lacksIt = [](const char* text) {
    return detail::CurlFailure{CURLE_RECV_ERROR, text}.lacksCloseNotify();
  };
  EXPECT_TRUE(lacksIt(
      "OpenSSL SSL_read: error:0A000126:SSL routines::unexpected eof while reading, errno 0"));
  EXPECT_TRUE(lacksIt("schannel: server closed abruptly (missing close_notify)"));
  EXPECT_FALSE(lacksIt("Recv failure: Connection reset by peer"));
  EXPECT_FALSE(lacksIt("OpenSSL SSL_read: SSL_ERROR_SYSCALL, errno 104"));
}

TEST(CurlFailure, IsClassifiedByItsCause) {
  const std::tuple<CURLcode, const char*, ErrorKind> cases[] = {
      {CURLE_SSL_CONNECT_ERROR, "OpenSSL SSL_connect: SSL_ERROR_SYSCALL in connection to h:1",
       ErrorKind::Network},
      {CURLE_SSL_CONNECT_ERROR, "Recv failure: Connection reset by peer", ErrorKind::Network},
      {CURLE_SSL_CONNECT_ERROR, "TLS connect error: error:00000000:lib(0)::reason(0)",
       ErrorKind::Network},
      {CURLE_SSL_CONNECT_ERROR, "error:0A000126:SSL routines::unexpected eof while reading",
       ErrorKind::Network},
      {CURLE_SSL_CONNECT_ERROR, "error:0A00010B:SSL routines::wrong version number",
       ErrorKind::Tls},
      {CURLE_RECV_ERROR, "SSL routines::tlsv13 alert certificate required", ErrorKind::Tls},
      {CURLE_RECV_ERROR, "Recv failure: Connection reset by peer", ErrorKind::Network}};
  for (const auto& [code, text, kind] : cases)
    EXPECT_EQ((detail::CurlFailure{code, text}.toError().kind), kind) << text;
  const detail::CurlFailure socks{.code = CURLE_PROXY, .socksError = CURLPX_USER_REJECTED};
  EXPECT_EQ(socks.toError().httpStatus, 407);
}

}  // namespace
}  // namespace triptych::test
