#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "loader/system/posix_variants.h"
#include "loader/system/socket_headers.h"
#include "src/support/text.h"
#include "triptych/file_system.h"

namespace triptych::detail {
namespace {

namespace fs = std::filesystem;

#ifdef __APPLE__
constexpr bool kIsApple = true;
#else
constexpr bool kIsApple = false;
#endif

bool makeUsable(const fs::path& directory) {
  try {
    FileSystem::system()->createDirectories(directory);
  } catch (const std::system_error&) {
    return false;
  }
  return ::access((directory / ".").c_str(), W_OK | X_OK) == 0;
}

// In a directory that everyone can write to, another user may have taken the name first.
bool isPrivateDirectory(const fs::path& directory) {
  struct stat info{};
  return ::lstat(directory.c_str(), &info) == 0 && S_ISDIR(info.st_mode) &&
         info.st_uid == ::geteuid() && (info.st_mode & 077) == 0;
}

fs::path environmentPath(const char* name) {
  const char* value = trustedEnvironment(name);
  return value != nullptr && value[0] == '/' ? value : "";
}

}  // namespace

std::uint64_t memoryWithinResourceLimit() {
  auto bytes = static_cast<std::uint64_t>(::sysconf(_SC_PHYS_PAGES)) * ::sysconf(_SC_PAGESIZE);
  if (rlimit limit{}; ::getrlimit(RLIMIT_AS, &limit) == 0)
    bytes = std::min<std::uint64_t>(bytes, limit.rlim_cur);
  return bytes;
}

fs::path cachesInHome(const fs::path& home, bool isApple) {
  // Versions 0.1 and 0.2 used the first on every system, and what they stored must still be found.
  std::error_code missing;
  return !isApple || fs::is_directory(home / ".cache/triptych", missing) ? home / ".cache"
                                                                         : home / "Library/Caches";
}

fs::path defaultCacheDirectory() {
  const fs::path home = environmentPath("HOME");
  for (const fs::path& parent :
       {environmentPath("XDG_CACHE_HOME"), home.empty() ? home : cachesInHome(home, kIsApple)}) {
    if (!parent.empty() && makeUsable(parent / "triptych")) return parent / "triptych";
  }
  fs::path temporary = environmentPath("TMPDIR");
  if (temporary.empty()) temporary = "/tmp";
  fs::path usual = temporary / concat("triptych-", ::geteuid());
  if (makeUsable(usual) && isPrivateDirectory(usual)) return usual;
  std::string unique = usual.string() + "-XXXXXX";
  return ::mkdtemp(unique.data()) != nullptr ? fs::path(unique) : fs::path();
}

int closeSocket(Socket socket) { return ::close(nativeSocket(socket)); }

void breakSocket(Socket socket) { ::shutdown(nativeSocket(socket), SHUT_RDWR); }

}  // namespace triptych::detail
