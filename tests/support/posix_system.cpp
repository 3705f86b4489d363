#include <fcntl.h>
#include <malloc.h>
#include <poll.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <utility>

#include "loader/system/socket_headers.h"
#include "tests/support/system.h"

namespace triptych::test {

using detail::nativeSocket;

void prepareSystem() {}

void setEnvironment(const std::string& name, const std::string& value) {
  ::setenv(name.c_str(), value.c_str(), 1);
}

std::string cacheHomeVariable() { return "XDG_CACHE_HOME"; }

std::optional<std::string> nameOfThisThread() {
#ifdef TRIPTYCH_PLAIN_POSIX
  return std::nullopt;
#else
  char name[16];
  ::pthread_getname_np(::pthread_self(), name, sizeof name);
  return name;
#endif
}

bool isPrivateToUser(const fs::path& directory) {
  return fs::status(directory).permissions() == fs::perms::owner_all;
}

std::size_t sizeOfAllocation(void* memory) { return ::malloc_usable_size(memory); }

std::shared_ptr<void> mapSharedFile(const fs::path& file, std::size_t size) {
  const int descriptor = ::open(file.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
  fs::resize_file(file, size);
  void* memory = ::mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0);
  ::close(descriptor);
  return {memory, [size](void* mapped) { ::munmap(mapped, size); }};
}

RoleProcess::RoleProcess(const Role& role, const fs::path& folder, int number) : id_(::fork()) {
  if (id_ == 0) ::_exit(Role::all().at(role.name)(folder, number));
  if (id_ < 0) throw std::runtime_error("cannot fork");
}

bool RoleProcess::kill() {
  ::kill(static_cast<pid_t>(id_), SIGKILL);
  return wait() == 128 + SIGKILL;
}

int RoleProcess::wait() {
  int status = 0;
  ::waitpid(static_cast<pid_t>(std::exchange(id_, 0)), &status, 0);
  return WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
}

Socket acceptOn(Socket listener) {
  return ::accept4(nativeSocket(listener), nullptr, nullptr, SOCK_CLOEXEC);
}

void stopListening(Socket listener, const std::function<void()>& awaitAcceptor) {
  detail::breakSocket(listener);
  awaitAcceptor();
  detail::closeSocket(listener);
}

void stopTalking(Socket socket) { detail::breakSocket(socket); }

bool sendAll(Socket socket, std::string_view bytes) {
  return ::send(nativeSocket(socket), bytes.data(), bytes.size(), MSG_NOSIGNAL) ==
         std::ssize(bytes);
}

std::string receiveSome(Socket socket) {
  char block[4096];
  return {block, block + std::max<ssize_t>(0, ::read(nativeSocket(socket), block, sizeof block))};
}

bool awaitHangUp(Socket socket, std::chrono::milliseconds longest) {
  pollfd wait{nativeSocket(socket), POLLRDHUP, 0};
  return ::poll(&wait, 1, static_cast<int>(longest.count())) > 0;
}

bool isUnderWine() { return false; }

}  // namespace triptych::test
