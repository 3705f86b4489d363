#include "tests/support/scripted_server.h"

#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <unistd.h>

#include <utility>

#include "loader/http/header_fields.h"

namespace triptych::test {

Conversation::Conversation(int socket, int requestNumber, std::string_view head)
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

bool Conversation::send(std::string_view bytes) const {
  return ::send(socket_, bytes.data(), bytes.size(), MSG_NOSIGNAL) == std::ssize(bytes);
}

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

void Conversation::hangUp() const { ::shutdown(socket_, SHUT_RDWR); }

bool Conversation::stall(std::chrono::milliseconds longest) const {
  pollfd wait{socket_, POLLRDHUP, 0};
  return ::poll(&wait, 1, static_cast<int>(longest.count())) > 0;
}

ScriptedServer::ScriptedServer(Script script, std::string loopbackAddress)
    : script_(std::move(script)),
      address_(std::move(loopbackAddress)),
      listener_(::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
  sockaddr_in address{};
  address.sin_family = AF_INET;
  ::inet_pton(AF_INET, address_.c_str(), &address.sin_addr);
  auto* generic = reinterpret_cast<sockaddr*>(&address);
  socklen_t length = sizeof address;
  if (::bind(listener_, generic, length) != 0 || ::listen(listener_, SOMAXCONN) != 0 ||
      ::getsockname(listener_, generic, &length) != 0) {
    throw std::system_error(errno, std::generic_category(), address_);
  }
  port_ = ntohs(address.sin_port);
  acceptor_ = std::thread([this] { acceptConnections(); });
}

ScriptedServer::~ScriptedServer() {
  ::shutdown(listener_, SHUT_RDWR);
  acceptor_.join();
  for (Connection& connection : open_) {
    ::shutdown(connection.socket, SHUT_RDWR);
    connection.finished = true;
  }
  reapFinished();
  ::close(listener_);
}

void ScriptedServer::reapFinished() {
  open_.remove_if([](Connection& connection) {
    if (!connection.finished) return false;
    connection.thread.join();
    ::close(connection.socket);
    return true;
  });
}

void ScriptedServer::acceptConnections() {
  for (int socket = 0; (socket = ::accept4(listener_, nullptr, nullptr, SOCK_CLOEXEC)) >= 0;) {
    const int on = 1;
    ::setsockopt(socket, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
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

void ScriptedServer::converse(int socket) {
  std::string head;
  char block[4096];
  for (ssize_t count = 0; (count = ::read(socket, block, sizeof block)) > 0;) {
    head.append(block, count);
    if (!head.ends_with("\r\n\r\n")) continue;
    const Conversation conversation(socket, nextNumber_++, std::exchange(head, {}));
    requests.add();
    script_(conversation);
  }
}

}  // namespace triptych::test
