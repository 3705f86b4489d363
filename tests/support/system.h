#pragma once

#include <functional>
#include <map>

#include "loader/system/platform.h"
#include "tests/support/basics.h"

// What the portable tests ask of the system: posix_system.cpp or windows_system.cpp.
namespace triptych::test {

void prepareSystem();
void setEnvironment(const std::string& name, const std::string& value);
/// The variable under which the default cache directory lies.
std::string cacheHomeVariable();
/// Nothing if the system has no names for threads.
std::optional<std::string> nameOfThisThread();
/// As far as the caches promise it on this system.
bool isPrivateToUser(const fs::path& directory);
std::size_t sizeOfAllocation(void* memory);

/// Every process that maps the file sees the same memory, at first zeros.
std::shared_ptr<void> mapSharedFile(const fs::path& file, std::size_t size);

/// A function that another process can run. Define it at namespace scope.
struct Role {
  using Body = std::function<int(const fs::path& folder, int number)>;
  Role(std::string roleName, Body body) : name(std::move(roleName)) {
    all()[name] = std::move(body);
  }

  static std::map<std::string, Body>& all() {
    static std::map<std::string, Body> roles;
    return roles;
  }
  const std::string name;
};

/// It is killed if it is still running on destruction.
class RoleProcess {
 public:
  RoleProcess(const Role& role, const fs::path& folder, int number);
  RoleProcess(const RoleProcess&) = delete;
  RoleProcess& operator=(const RoleProcess&) = delete;
  ~RoleProcess() {
    if (id_ != 0) kill();
  }

  /// Gives it no warning. False if it had ended by itself.
  bool kill();
  int wait();

 private:
  std::intptr_t id_ = 0;
};

using detail::Socket;

/// `kNoSocket` once `stopListening` has been called.
Socket acceptOn(Socket listener);
/// Ends an `acceptOn`, runs `awaitAcceptor`, and closes the socket.
void stopListening(Socket listener, const std::function<void()>& awaitAcceptor);
/// Hangs up, and ends a `sendAll` that is waiting.
void stopTalking(Socket socket);
bool sendAll(Socket socket, std::string_view bytes);
/// Empty at the end.
std::string receiveSome(Socket socket);
bool awaitHangUp(Socket socket, std::chrono::milliseconds longest);

bool isUnderWine();

}  // namespace triptych::test
