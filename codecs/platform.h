#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>

// What the codecs ask of the operating system. system/ has the answers.
namespace triptych::detail {

/// Says that all of this fresh memory is about to be written, so that the system may use huge
/// pages.
void willFill(std::span<std::uint8_t> memory);

/// Loads a shared library for good. Null on failure, with the reason in `whyNot`.
void* openLibrary(const std::string& file, std::string& whyNot);
/// Whether the process has a shared library of this name already.
bool isLibraryLoaded(const std::string& file);
/// In the library or in one that it needs. Null if there is none.
void* findFunction(void* library, const char* name);
/// Keeps the codecs' own code loaded for good, even if it is part of a plugin.
void keepCodecsLoaded();

/// Of all the process's threads together.
std::chrono::nanoseconds processorTimeOfProcess();
std::chrono::nanoseconds processorTimeOfThisThread();

/// For work in a library that cannot be interrupted. The destructor waits for it.
class HelperThread {
 public:
  /// Throws `std::bad_alloc` if the system has no room for it. `body` must not throw.
  HelperThread(std::size_t stackBytes, std::function<void()> body);
  HelperThread(const HelperThread&) = delete;
  HelperThread& operator=(const HelperThread&) = delete;
  ~HelperThread();

  /// These two are for a thread that has not ended.
  std::chrono::nanoseconds processorTime() const;
  /// Whether it lacks only a free processor. False where the system does not tell.
  bool isReadyToRun() const;

  /// Lets it run to its end by itself, with only the time that nothing else wants.
  void abandon();

 private:
  struct Handle;
  std::unique_ptr<Handle> handle_;
};

}  // namespace triptych::detail
