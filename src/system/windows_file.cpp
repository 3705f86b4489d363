#include "src/system/windows_file.h"

#include <algorithm>
#include <utility>

#include "src/support/lock_file.h"

namespace triptych::detail {
namespace {

constexpr std::size_t kMostBytesAtOnce = std::size_t{1} << 30;
constexpr std::uint64_t kEndOfFile = ~std::uint64_t{0};
// A lock also keeps others from reading its bytes, so it is on one that no file has.
constexpr std::uint64_t kLockedByte = std::uint64_t{1} << 62;

class WindowsFile : public File {
 public:
  WindowsFile(WindowsHandle handle, std::filesystem::path path)
      : handle_(std::move(handle)), path_(std::move(path)) {}
  WindowsFile(const WindowsFile&) = delete;
  WindowsFile& operator=(const WindowsFile&) = delete;
  // Closing would free the lock too, but Windows does not say when.
  ~WindowsFile() override { WindowsFile::unlock(); }

  std::size_t read(std::uint64_t offset, std::span<std::uint8_t> buffer) override {
    std::size_t done = 0;
    for (DWORD count = 1; done < buffer.size() && count > 0; done += count) {
      OVERLAPPED place = atOffset(offset + done);
      const auto wanted = static_cast<DWORD>(std::min(buffer.size() - done, kMostBytesAtOnce));
      if (ReadFile(handle_.get(), &buffer[done], wanted, &count, &place) == 0 &&
          GetLastError() != ERROR_HANDLE_EOF)
        throwLastError("read", path_);
    }
    return done;
  }

  void append(ByteView bytes) override {
    for (DWORD count = 0; !bytes.empty(); bytes = bytes.subspan(count)) {
      OVERLAPPED place = atOffset(kEndOfFile);
      const auto length = static_cast<DWORD>(std::min(bytes.size(), kMostBytesAtOnce));
      if (WriteFile(handle_.get(), bytes.data(), length, &count, &place) == 0)
        throwLastError("write", path_);
    }
  }

  void truncate(std::uint64_t size) override {
    FILE_END_OF_FILE_INFO end{};
    end.EndOfFile.QuadPart = static_cast<LONGLONG>(size);
    if (SetFileInformationByHandle(handle_.get(), FileEndOfFileInfo, &end, sizeof end) == 0)
      throwLastError("truncate", path_);
  }

  FileStatus status() override { return statusOf(handle_.get(), path_); }

  void lock() override { takeLock(0); }
  bool tryLock() override { return takeLock(LOCKFILE_FAIL_IMMEDIATELY); }

  void unlock() noexcept override {
    OVERLAPPED place = atOffset(kLockedByte);
    if (locked_ != nullptr) UnlockFileEx(std::exchange(locked_, nullptr), 0, 1, 0, &place);
  }

 private:
  bool takeLock(DWORD flags) {
    if (locked_ != nullptr) return true;
    if (!lockFile_ && !isDirectory()) return lockHandle(handle_.get(), flags);
    if (lockPath_.empty()) lockPath_ = extendedPath(path_ / kLockFileName);
    while (true) {
      if (!lockFile_) lockFile_ = openShared(lockPath_, GENERIC_READ);
      if (!lockFile_ && lastErrorIsMissing()) {
        lockFile_ = openShared(lockPath_, GENERIC_READ, OPEN_ALWAYS);
        // The directory is read-only or gone, so there is nothing in it that we could change.
        if (!lockFile_ && (lastErrorIsMissing() || GetLastError() == ERROR_ACCESS_DENIED ||
                           GetLastError() == ERROR_WRITE_PROTECT))
          return true;
      }
      if (!lockFile_) throwLastError("lock", path_);
      if (!lockHandle(lockFile_.get(), flags)) return false;
      // A lock on a file that someone has deleted keeps nobody out.
      const WindowsHandle named = openShared(lockPath_, FILE_READ_ATTRIBUTES);
      if (named && statusOf(named.get(), path_).id == statusOf(lockFile_.get(), path_).id)
        return true;
      unlock();
      lockFile_.reset();
    }
  }

  bool lockHandle(HANDLE file, DWORD flags) {
    OVERLAPPED place = atOffset(kLockedByte);
    if (LockFileEx(file, LOCKFILE_EXCLUSIVE_LOCK | flags, 0, 1, 0, &place) != 0) {
      locked_ = file;
    } else if (flags == 0 || GetLastError() != ERROR_LOCK_VIOLATION) {
      throwLastError("lock", path_);
    }
    return locked_ != nullptr;
  }

  bool isDirectory() const {
    FILE_BASIC_INFO info{};
    return GetFileInformationByHandleEx(handle_.get(), FileBasicInfo, &info, sizeof info) != 0 &&
           (info.FileAttributes & FILE_ATTRIBUTE_DIRECTORY) != 0;
  }

  const WindowsHandle handle_;
  const std::filesystem::path path_;
  // Only of a directory.
  std::wstring lockPath_;
  WindowsHandle lockFile_;
  HANDLE locked_ = nullptr;
};

}  // namespace

std::unique_ptr<File> makeWindowsFile(WindowsHandle handle, const std::filesystem::path& path) {
  return std::make_unique<WindowsFile>(std::move(handle), path);
}

}  // namespace triptych::detail
