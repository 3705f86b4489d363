#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <memory>
#include <system_error>

#include "demo/system/stop_signal.h"

namespace triptych::command {
namespace {

std::atomic<bool> stopping = false;
std::atomic<int> caughtSignal = 0;
std::atomic<int> signalCount = 0, delayCount = 0;
int stopPipe[2] = {-1, -1};

void endBySignal() {
  (void)std::signal(caughtSignal, SIG_DFL);
  ::kill(::getpid(), caughtSignal);
}

void onSignal(int signal) {
  caughtSignal = signal;
  const int count = ++signalCount;
  if (count > 2 || (count == 2 && delayCount == 0)) endBySignal();
  requestStop();
}

void endDelay() {
  if (--delayCount == 0 && signalCount > 1) endBySignal();
}

[[noreturn]] void throwUnreadable() {
  if (errno == EISDIR)
    throw list::ListError("it is a directory; to load its images, name it without -i");
  throw list::ListError(std::generic_category().message(errno));
}

}  // namespace

void catchStopSignals() {
  if (::pipe(stopPipe) != 0) throw std::system_error(errno, std::generic_category(), "pipe");
  struct sigaction action{};
  action.sa_flags = SA_RESTART;
  action.sa_handler = onSignal;
  ::sigaction(SIGINT, &action, nullptr);
  ::sigaction(SIGTERM, &action, nullptr);
  // Under nohup it is ignored, and must stay so.
  if (std::signal(SIGHUP, SIG_IGN) != SIG_IGN) ::sigaction(SIGHUP, &action, nullptr);
}

ExitDelay::ExitDelay() {
  ++delayCount;
  if (signalCount < 2) return;
  endDelay();
  while (true) ::pause();
}

ExitDelay::~ExitDelay() { endDelay(); }

void requestStop() {
  if (stopping.exchange(true)) return;
  [[maybe_unused]] const ssize_t written = ::write(stopPipe[1], "", 1);
}

bool stopRequested() { return stopping; }
int stopSignal() { return caughtSignal; }

list::ByteSource openInterruptibly(const std::string& path) {
  const int opened =
      path == "-" ? ::dup(STDIN_FILENO) : ::open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (opened < 0) throwUnreadable();
  const std::shared_ptr<void> owner(nullptr, [opened](void*) { ::close(opened); });
  return [opened, owner](std::span<char> buffer) {
    while (true) {
      pollfd waits[] = {{opened, POLLIN, 0}, {stopPipe[0], POLLIN, 0}};
      ::poll(waits, 2, -1);
      if (stopRequested()) throw Stopped();
      const ssize_t count = ::read(opened, buffer.data(), buffer.size());
      if (count >= 0) return static_cast<std::size_t>(count);
      if (errno != EINTR && errno != EAGAIN) throwUnreadable();
    }
  };
}

}  // namespace triptych::command
