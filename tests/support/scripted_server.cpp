#include "tests/support/scripted_server.h"

#include <utility>

#include "loader/http/header_fields.h"
#include "loader/system/socket_headers.h"

namespace triptych::test {

Conversation::Conversation(Socket socket, int requestNumber, std::string_view head)
    : number(requestNumber), socket_(socket) {
  detail::takeUntil(head, ' ');
  target = detail::takeUntil(head, ' ');
  for (const std::string_view line : detail::splitList(head, '\n')) {
    if (auto header = detail::parseHeaderLine(line)) headers_.push_back(std::move(*header));
  }
}

std::string Conversation::header(std::string_view name) const {
  return detail::joinedHeader(headers_, name);
}

bool Conversation::send(std::string_view bytes) const { return sendAll(socket_, bytes); }

bool Conversation::sendHead(int status, std::string_view headers) const {
  return send(concat("HTTP/1.1 ", status, " Scripted\r\n", headers, "\r\n"));
}

void Conversation::respond(int status, std::string_view body, std::string_view headers) const {
  sendHead(status, concat(headers, "Content-Length: ", body.size(), "\r\n"));
  send(body);
}

void Conversation::respondInPart(std::string_view body, std::size_t length,
                                 std::string_view headers) const {
  sendHead(200, concat(headers, "Content-Length: ", body.size(), "\r\n"));
  send(body.substr(0, length));
}

void Conversation::hangUp() const { detail::breakSocket(socket_); }

bool Conversation::stall(std::chrono::milliseconds longest) const {
  return awaitHangUp(socket_, longest);
}

ScriptedServer::ScriptedServer(Script script, std::string loopbackAddress)
    : script_(std::move(script)),
      address_(std::move(loopbackAddress)),
      listener_(detail::openSocket(AF_INET, SOCK_STREAM, 0)) {
  sockaddr_in address{};
  address.sin_family = AF_INET;
  address.sin_addr.s_addr = htonl(detail::parseVersion4(address_).value());
  const auto listener = detail::nativeSocket(listener_);
  auto* generic = reinterpret_cast<sockaddr*>(&address);
  socklen_t length = sizeof address;
  if (::bind(listener, generic, length) != 0 || ::listen(listener, SOMAXCONN) != 0 ||
      ::getsockname(listener, generic, &length) != 0) {
    throw std::system_error(errno, std::generic_category(), address_);
  }
  port_ = ntohs(address.sin_port);
  acceptor_ = std::thread([this] { acceptConnections(); });
}

ScriptedServer::~ScriptedServer() {
  stopListening(listener_, [this] { acceptor_.join(); });
  for (Connection& connection : open_) {
    stopTalking(connection.socket);
    connection.finished = true;
  }
  reapFinished();
}

void ScriptedServer::reapFinished() {
  open_.remove_if([](Connection& connection) {
    if (!connection.finished) return false;
    connection.thread.join();
    detail::closeSocket(connection.socket);
    return true;
  });
}

void ScriptedServer::acceptConnections() {
  for (Socket socket = 0; (socket = acceptOn(listener_)) != detail::kNoSocket;) {
    const int on = 1;
    ::setsockopt(detail::nativeSocket(socket), IPPROTO_TCP, TCP_NODELAY,
                 reinterpret_cast<const char*>(&on), sizeof on);
    connections.add();
    reapFinished();
    Connection& connection = open_.emplace_back();
    connection.socket = socket;
    connection.thread = std::thread([this, &connection] {
      converse(connection.socket);
      connection.finished = true;
    });
  }
}

void ScriptedServer::converse(Socket socket) {
  std::string head;
  for (std::string block; !(block = receiveSome(socket)).empty();) {
    head += block;
    if (!head.ends_with("\r\n\r\n")) continue;
    const Conversation conversation(socket, nextNumber_++, std::exchange(head, {}));
    requests.add();
    script_(conversation);
  }
}

}  // namespace triptych::test
