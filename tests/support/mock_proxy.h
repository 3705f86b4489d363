#pragma once

#include "tests/support/images.h"
#include "tests/support/scripted_server.h"

namespace triptych::test {

/// An HTTP proxy that answers for every host itself, with a picture of one colour. A path of
/// "/moved" leads to another host, and it refuses to tunnel.
class MockProxy {
 public:
  explicit MockProxy(Pixel color) : picture_(solidPng(color)) {}

  std::string url() const { return server_.url(""); }
  int port() const { return server_.port(); }

  /// Each request's target, and its Proxy-Authorization if it had one.
  SharedList<std::string> asked;

 private:
  void answer(const Conversation& talk) {
    const std::string password = talk.header("Proxy-Authorization");
    asked.add(password.empty() ? talk.target : concat(talk.target, ' ', password));
    if (!talk.target.starts_with("http://")) return talk.respond(403, "");
    if (talk.target.ends_with("/moved"))
      return talk.respond(302, "", "Location: http://cdn.invalid/a\r\n");
    talk.respond(200, picture_);
  }

  const std::string picture_;
  const ScriptedServer server_{[this](const Conversation& talk) { answer(talk); }};
};

}  // namespace triptych::test
