#include <memory>

#include "codecs/platform.h"
#include "codecs/system/posix_variants.h"
#include "src/system/posix_module.h"

namespace triptych::detail {
namespace {

void* runHelper(void* body) {
  (*std::unique_ptr<std::function<void()>>(static_cast<std::function<void()>*>(body)))();
  return nullptr;
}

}  // namespace

void* openLibrary(const std::string& file, std::string& whyNot) {
  void* library = dlopen(file.c_str(), RTLD_LAZY | RTLD_LOCAL | RTLD_NODELETE);
  if (library == nullptr) whyNot = dlerror();
  return library;
}

bool isLibraryLoaded(const std::string& file) {
  void* library = dlopen(file.c_str(), RTLD_LAZY | RTLD_NOLOAD);
  if (library != nullptr) dlclose(library);
  return library != nullptr;
}

void* findFunction(void* library, const char* name) { return dlsym(library, name); }

void keepCodecsLoaded() { keepModuleLoaded(reinterpret_cast<const void*>(&runHelper)); }

std::chrono::nanoseconds processorTimeOfProcess() { return readClock(CLOCK_PROCESS_CPUTIME_ID); }

std::chrono::nanoseconds processorTimeOfThisThread() { return readClock(CLOCK_THREAD_CPUTIME_ID); }

struct HelperThread::Handle {
  pthread_t thread;
};

HelperThread::HelperThread(std::size_t stackBytes, std::function<void()> body)
    : handle_(std::make_unique<Handle>()) {
  auto* given = new std::function<void()>(std::move(body));
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, stackBytes);
  const int failure = pthread_create(&handle_->thread, &attributes, runHelper, given);
  pthread_attr_destroy(&attributes);
  if (failure == 0) return;
  delete given;
  throw std::bad_alloc();
}

HelperThread::~HelperThread() {
  if (handle_) pthread_join(handle_->thread, nullptr);
}

std::chrono::nanoseconds HelperThread::processorTime() const {
  return processorTimeOfThread(handle_->thread);
}

bool HelperThread::isReadyToRun() const { return isThreadReadyToRun(handle_->thread); }

void HelperThread::abandon() {
  keepCodecsLoaded();
  giveOnlyIdleTime(handle_->thread);
  pthread_detach(handle_->thread);
  handle_.reset();
}

}  // namespace triptych::detail
