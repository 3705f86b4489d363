#include <process.h>

#include <bit>
#include <system_error>

#include "codecs/platform.h"
#include "src/support/c_handle.h"
#include "src/support/utf8_path.h"
#include "src/system/windows_module.h"

namespace triptych::detail {
namespace {

unsigned __stdcall runHelper(void* body) {
  (*std::unique_ptr<std::function<void()>>(static_cast<std::function<void()>*>(body)))();
  return 0;
}

std::chrono::nanoseconds timeSpentBy(HANDLE handle, decltype(&GetThreadTimes) getTimes) {
  FILETIME created{}, ended{}, inKernel{}, inProgram{};
  getTimes(handle, &created, &ended, &inKernel, &inProgram);
  return std::chrono::nanoseconds(100) *
         (std::bit_cast<std::int64_t>(inKernel) + std::bit_cast<std::int64_t>(inProgram));
}

}  // namespace

// Large pages need a privilege that programs lack.
void willFill(std::span<std::uint8_t> /*memory*/) {}

void* openLibrary(const std::string& file, std::string& whyNot) {
  std::filesystem::path path = pathOfUtf8(file);
  // Never from the working directory, which may be a stranger's.
  const DWORD places = LOAD_LIBRARY_SEARCH_DEFAULT_DIRS |
                       (path.is_absolute() ? LOAD_LIBRARY_SEARCH_DLL_LOAD_DIR : 0);
  HMODULE library = LoadLibraryExW(path.make_preferred().c_str(), nullptr, places);
  if (library == nullptr) whyNot = std::system_category().message(static_cast<int>(GetLastError()));
  return library;
}

bool isLibraryLoaded(const std::string& file) {
  return GetModuleHandleW(pathOfUtf8(file).c_str()) != nullptr;
}

void* findFunction(void* library, const char* name) {
  return functionIn(static_cast<HMODULE>(library), name);
}

void keepCodecsLoaded() { keepModuleLoaded(reinterpret_cast<const void*>(&runHelper)); }

std::chrono::nanoseconds processorTimeOfProcess() {
  return timeSpentBy(GetCurrentProcess(), GetProcessTimes);
}

std::chrono::nanoseconds processorTimeOfThisThread() {
  return timeSpentBy(GetCurrentThread(), GetThreadTimes);
}

struct HelperThread::Handle {
  CHandle<void, CloseHandle> thread;
};

HelperThread::HelperThread(std::size_t stackBytes, std::function<void()> body)
    : handle_(std::make_unique<Handle>()) {
  auto* given = new std::function<void()>(std::move(body));
  const std::uintptr_t thread =
      _beginthreadex(nullptr, static_cast<unsigned>(stackBytes), runHelper, given,
                     STACK_SIZE_PARAM_IS_A_RESERVATION, nullptr);
  handle_->thread.reset(std::bit_cast<HANDLE>(thread));
  if (thread != 0) return;
  delete given;
  throw std::bad_alloc();
}

HelperThread::~HelperThread() {
  if (handle_) WaitForSingleObject(handle_->thread.get(), INFINITE);
}

std::chrono::nanoseconds HelperThread::processorTime() const {
  return timeSpentBy(handle_->thread.get(), GetThreadTimes);
}

bool HelperThread::isReadyToRun() const { return false; }

void HelperThread::abandon() {
  keepCodecsLoaded();
  SetThreadPriority(handle_->thread.get(), THREAD_PRIORITY_IDLE);
  handle_.reset();
}

}  // namespace triptych::detail
