#include <windows.h>

#include <atomic>
#include <csignal>
#include <future>
#include <thread>

#include "demo/system/files.h"
#include "demo/system/stop_signal.h"

namespace triptych::command {
namespace {

std::atomic<bool> stopping = false;
std::atomic<int> caughtSignal = 0;
std::atomic<int> signalCount = 0, delayCount = 0;
std::atomic<HANDLE> delaysEnded = nullptr;

// Each event gets a thread of its own, and FALSE ends the process.
BOOL WINAPI onConsoleEvent(DWORD event) {
  if (event != CTRL_C_EVENT && event != CTRL_BREAK_EVENT) return FALSE;
  caughtSignal = SIGINT;
  const int count = ++signalCount;
  requestStop();
  if (count == 2 && delayCount > 0) WaitForSingleObject(delaysEnded, INFINITE);
  return count == 1 ? TRUE : FALSE;
}

void endDelay() {
  if (--delayCount == 0 && signalCount > 1) SetEvent(delaysEnded);
}

list::ListError unreadable() {
  const std::error_code cause(static_cast<int>(GetLastError()), std::system_category());
  return list::ListError(cause.default_error_condition().message());
}

std::string readSome(HANDLE file, std::size_t most) {
  std::string bytes(most, '\0');
  DWORD count = 0;
  if (ReadFile(file, bytes.data(), static_cast<DWORD>(most), &count, nullptr) == 0 &&
      GetLastError() != ERROR_BROKEN_PIPE && GetLastError() != ERROR_HANDLE_EOF)
    throw unreadable();
  bytes.resize(count);
  return bytes;
}

std::shared_ptr<void> openToRead(const std::string& path) {
  if (path == "-") return {GetStdHandle(STD_INPUT_HANDLE), [](HANDLE) {}};
  const std::filesystem::path name = openablePath(pathOf(path));
  const DWORD kind = GetFileAttributesW(name.c_str());
  if (kind != INVALID_FILE_ATTRIBUTES && (kind & FILE_ATTRIBUTE_DIRECTORY) != 0)
    throw list::ListError("it is a directory; to load its images, name it without -i");
  // A spreadsheet program may have it open.
  HANDLE file = CreateFileW(name.c_str(), GENERIC_READ, FILE_SHARE_READ | FILE_SHARE_WRITE, nullptr,
                            OPEN_EXISTING, FILE_FLAG_SEQUENTIAL_SCAN, nullptr);
  if (file == INVALID_HANDLE_VALUE) throw unreadable();
  return {file, CloseHandle};
}

}  // namespace

void catchStopSignals() {
  delaysEnded = CreateEventW(nullptr, TRUE, FALSE, nullptr);
  SetConsoleCtrlHandler(onConsoleEvent, TRUE);
}

ExitDelay::ExitDelay() {
  ++delayCount;
  if (signalCount < 2) return;
  endDelay();
  Sleep(INFINITE);
}

ExitDelay::~ExitDelay() { endDelay(); }

void requestStop() { stopping = true; }
bool stopRequested() { return stopping; }
int stopSignal() { return caughtSignal; }

// A pipe cannot be waited for beside anything else, so a thread that can be left behind reads it.
list::ByteSource openInterruptibly(const std::string& path) {
  return [file = openToRead(path)](std::span<char> buffer) {
    std::packaged_task<std::string()> read(
        [file, most = buffer.size()] { return readSome(file.get(), most); });
    std::future<std::string> bytes = read.get_future();
    std::thread reader(std::move(read));
    while (!stopRequested() &&
           bytes.wait_for(std::chrono::milliseconds(50)) != std::future_status::ready) {
    }
    // Ctrl-C also ends a read of the console, with nothing.
    if (stopRequested()) {
      // Only now: with MinGW, detaching a thread as it ends can keep the next one from running.
      reader.detach();
      throw Stopped();
    }
    reader.join();
    return bytes.get().copy(buffer.data(), buffer.size());
  };
}

}  // namespace triptych::command
