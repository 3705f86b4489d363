#pragma once

#include <atomic>
#include <condition_variable>
#include <filesystem>
#include <fstream>
#include <mutex>
#include <sstream>
#include <string>
#include <thread>
#include <vector>

#include "demo/samples/scratch_directory.h"
#include "src/support/lock_file.h"
#include "src/support/text.h"
#include "tests/support/paths.h"
#include "triptych/clock.h"
#include "triptych/file_system.h"
#include "triptych/log.h"

// Small things that every suite uses.
namespace triptych::test {

namespace fs = std::filesystem;
using namespace std::chrono_literals;
using detail::concat;
using samples::ScratchDirectory;

inline constexpr std::int64_t kMebibyte = 1 << 20;

inline std::string readFile(const fs::path& path) {
  std::ostringstream text;
  text << std::ifstream(path, std::ios::binary).rdbuf();
  return std::move(text).str();
}

inline void writeFile(const fs::path& path, std::string_view text, std::ios::openmode mode = {}) {
  fs::create_directories(path.parent_path());
  std::ofstream(path, std::ios::binary | mode) << text;
}

inline void flipBit(const fs::path& path, std::size_t offset) {
  std::string contents = readFile(path);
  contents.at(offset) ^= 1;
  writeFile(path, contents);
}

/// Sorted paths, relative to `directory`, of the files beneath it whose names end in `suffix`.
/// The file that stands for a directory's lock on Windows does not count.
inline std::vector<std::string> filesIn(const fs::path& directory, std::string_view suffix = "") {
  std::vector<std::string> names;
  std::error_code missing;
  for (const auto& entry : fs::recursive_directory_iterator(directory, missing)) {
    const std::string name = entry.path().lexically_relative(directory).generic_string();
    if (!entry.is_directory() && name.ends_with(suffix) && !name.ends_with(detail::kLockFileName))
      names.push_back(name);
  }
  std::ranges::sort(names);
  return names;
}

/// As far as the system allows: Windows may keep a folder until its files have been closed.
inline void deleteWhileInUse(const fs::path& folder) {
  for (const fs::path& path : std::vector<fs::path>(fs::directory_iterator(folder), {}))
    fs::is_directory(path) ? deleteWhileInUse(path) : FileSystem::system()->remove(path);
  std::error_code isKept;
  fs::remove(folder, isKept);
}

/// A count that threads raise and wait for.
class Counter {
 public:
  void add() {
    const std::lock_guard lock(mutex_);
    ++count_;
    changed_.notify_all();
  }

  int value() const {
    const std::lock_guard lock(mutex_);
    return count_;
  }

  void waitFor(int count = 1) const {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return count_ >= count; });
  }

 private:
  mutable std::mutex mutex_;
  mutable std::condition_variable changed_;
  int count_ = 0;
};

/// Holds threads inside a stage until it is opened.
struct Gate {
  void pass() {
    arrivals.add();
    opened.waitFor();
  }
  void open() { opened.add(); }

  Counter arrivals;
  Counter opened;
};

/// A list that threads append to.
template <class Item>
class SharedList {
 public:
  void add(Item item) {
    {
      const std::lock_guard lock(mutex_);
      items_.push_back(std::move(item));
    }
    count_.add();
  }

  std::vector<Item> items() const {
    const std::lock_guard lock(mutex_);
    return items_;
  }

  std::vector<Item> waitFor(int count) const {
    count_.waitFor(count);
    return items();
  }

 private:
  mutable std::mutex mutex_;
  std::vector<Item> items_;
  Counter count_;
};

/// Moves only when told to, or when the loader waits, which so takes no real time.
class FakeClock : public Clock {
 public:
  explicit FakeClock(TimePoint start = Clock().now()) : now_(start) {}

  TimePoint now() const override { return now_; }
  void advance(std::chrono::milliseconds time) { now_ = now_.load() + time; }

  std::chrono::milliseconds beginWait(std::chrono::milliseconds delay) override {
    advance(delay);
    waits.add(delay);
    return 0ms;
  }

  SharedList<std::chrono::milliseconds> waits;

 private:
  std::atomic<TimePoint> now_;
};

class LogCapture {
 public:
  explicit LogCapture(LogLevel minimum = LogLevel::Warning) {
    setLogHandler(
        [lines = lines_](LogLevel, std::string_view line) { lines->add(std::string(line)); },
        minimum);
  }
  LogCapture(const LogCapture&) = delete;
  LogCapture& operator=(const LogCapture&) = delete;
  ~LogCapture() { setLogHandler({}); }

  std::vector<std::string> lines() const { return lines_->items(); }
  void waitFor(int count) const { lines_->waitFor(count); }

 private:
  std::shared_ptr<SharedList<std::string>> lines_ = std::make_shared<SharedList<std::string>>();
};

}  // namespace triptych::test
