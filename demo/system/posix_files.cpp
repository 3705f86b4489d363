#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>

#include "demo/system/files.h"

namespace triptych::command {
namespace {

std::error_code lastError() { return {errno, std::generic_category()}; }

[[noreturn]] void throwTemporaryFailure() {
  throw std::system_error(lastError(), "cannot use a temporary file, which TMPDIR can move");
}

class NamelessFile : public TemporaryFile {
 public:
  NamelessFile() {
    std::error_code unusable;
    const std::filesystem::path folder = std::filesystem::temp_directory_path(unusable);
    std::string name = (unusable ? "/tmp" : folder) / "triptych-XXXXXX";
    descriptor_ = ::mkstemp(name.data());
    if (descriptor_ < 0) throwTemporaryFailure();
    ::unlink(name.c_str());
  }
  NamelessFile(const NamelessFile&) = delete;
  NamelessFile& operator=(const NamelessFile&) = delete;
  ~NamelessFile() override { ::close(descriptor_); }

  std::size_t read(std::uint64_t offset, std::span<std::byte> out) override {
    const ssize_t count = ::pread(descriptor_, out.data(), out.size(), static_cast<off_t>(offset));
    if (count < 0) throwTemporaryFailure();
    return static_cast<std::size_t>(count);
  }

  void write(std::uint64_t offset, std::span<const std::byte> bytes) override {
    while (!bytes.empty()) {
      const ssize_t count =
          ::pwrite(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset));
      if (count < 0) throwTemporaryFailure();
      bytes = bytes.subspan(static_cast<std::size_t>(count));
      offset += static_cast<std::size_t>(count);
    }
  }

 private:
  int descriptor_ = -1;
};

}  // namespace

std::filesystem::path openablePath(const std::filesystem::path& path) { return path; }

std::error_code createFolders(const std::filesystem::path& folder) {
  std::error_code failure;
  std::filesystem::create_directories(folder, failure);
  return failure;
}

std::error_code writeNewFile(const std::filesystem::path& path, ByteView bytes) {
  const int file =
      ::open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, 0666);
  if (file < 0) return lastError();
  std::error_code failure;
  while (!bytes.empty() && !failure) {
    const ssize_t count = ::write(file, bytes.data(), bytes.size());
    if (count < 0) failure = lastError();
    if (count > 0) bytes = bytes.subspan(static_cast<std::size_t>(count));
  }
  if (::close(file) != 0 && !failure) failure = lastError();
  return failure;
}

std::error_code createFileIfMissing(const std::filesystem::path& path) {
  const int file = ::open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0666);
  return file < 0 || ::close(file) != 0 ? lastError() : std::error_code();
}

std::string changeStampOf(const std::filesystem::path& path) {
  struct stat info{};
  if (::stat(path.c_str(), &info) != 0 || !S_ISREG(info.st_mode)) return "";
#ifdef __APPLE__
  const timespec modified = info.st_mtimespec, changed = info.st_ctimespec;
#else
  const timespec modified = info.st_mtim, changed = info.st_ctim;
#endif
  std::string stamp = std::to_string(info.st_ino) + ' ' + std::to_string(info.st_size);
  for (const timespec& time : {modified, changed})
    stamp += ' ' + std::to_string(time.tv_sec) + '.' + std::to_string(time.tv_nsec);
  return stamp;
}

std::string withSystemCaseFolded(std::string name) { return name; }

unsigned long processId() { return static_cast<unsigned long>(::getpid()); }

std::unique_ptr<TemporaryFile> TemporaryFile::create() { return std::make_unique<NamelessFile>(); }

}  // namespace triptych::command
