#include "loader/system/socket_headers.h"
// They need the one above.
#include <malloc.h>
#include <shellapi.h>

#include <bit>
#include <utility>

#include "src/support/utf8_path.h"
#include "src/system/windows_module.h"
#include "tests/support/system.h"

namespace triptych::test {
namespace {

constexpr UINT kKilled = 137;

std::wstring widened(std::string_view text) { return detail::pathOfUtf8(text).native(); }

}  // namespace

using detail::nativeSocket;

// With no fork, a role is played by this program, started again.
void prepareSystem() {
  WSADATA winsock{};
  WSAStartup(MAKEWORD(2, 2), &winsock);
  int count = 0;
  wchar_t** words = CommandLineToArgvW(GetCommandLineW(), &count);
  if (count == 5 && std::wstring_view(words[1]) == L"--role")
    std::exit(Role::all().at(detail::utf8Of(words[2]))(words[3], std::stoi(words[4])));
}

void setEnvironment(const std::string& name, const std::string& value) {
  _wputenv_s(widened(name).c_str(), widened(value).c_str());
}

std::string cacheHomeVariable() { return "LOCALAPPDATA"; }

std::optional<std::string> nameOfThisThread() {
  const auto describe = reinterpret_cast<HRESULT(WINAPI*)(HANDLE, wchar_t**)>(
      detail::functionIn(GetModuleHandleW(L"kernel32.dll"), "GetThreadDescription"));
  wchar_t* wide = nullptr;
  if (FAILED(describe(GetCurrentThread(), &wide))) return std::nullopt;
  std::string name = detail::utf8Of(wide);
  LocalFree(wide);
  return name;
}

// It takes the rights of its folder, so all that can be wrong is that it is not there.
bool isPrivateToUser(const fs::path& directory) { return fs::is_directory(directory); }

std::size_t sizeOfAllocation(void* memory) { return memory == nullptr ? 0 : _msize(memory); }

std::shared_ptr<void> mapSharedFile(const fs::path& file, std::size_t size) {
  HANDLE opened = CreateFileW(file.c_str(), GENERIC_READ | GENERIC_WRITE,
                              FILE_SHARE_READ | FILE_SHARE_WRITE, nullptr, OPEN_ALWAYS, 0, nullptr);
  HANDLE mapping =
      CreateFileMappingW(opened, nullptr, PAGE_READWRITE, 0, static_cast<DWORD>(size), nullptr);
  void* memory = MapViewOfFile(mapping, FILE_MAP_WRITE, 0, 0, size);
  CloseHandle(mapping);
  CloseHandle(opened);
  return {memory, UnmapViewOfFile};
}

RoleProcess::RoleProcess(const Role& role, const fs::path& folder, int number) {
  wchar_t program[MAX_PATH];
  GetModuleFileNameW(nullptr, program, MAX_PATH);
  std::wstring line =
      widened(concat("tests --role ", role.name, " \"", detail::utf8Of(folder), "\" ", number));
  STARTUPINFOW startup{};
  startup.cb = sizeof startup;
  PROCESS_INFORMATION started{};
  if (CreateProcessW(program, line.data(), nullptr, nullptr, FALSE, DETACHED_PROCESS, nullptr,
                     nullptr, &startup, &started) == 0)
    throw std::runtime_error("cannot start a process");
  CloseHandle(started.hThread);
  id_ = std::bit_cast<std::intptr_t>(started.hProcess);
}

bool RoleProcess::kill() {
  TerminateProcess(std::bit_cast<HANDLE>(id_), kKilled);
  return wait() == kKilled;
}

int RoleProcess::wait() {
  auto* process = std::bit_cast<HANDLE>(std::exchange(id_, 0));
  WaitForSingleObject(process, INFINITE);
  DWORD status = 0;
  GetExitCodeProcess(process, &status);
  CloseHandle(process);
  return static_cast<int>(status);
}

Socket acceptOn(Socket listener) {
  const SOCKET accepted = accept(nativeSocket(listener), nullptr, nullptr);
  if (accepted == INVALID_SOCKET) return detail::kNoSocket;
  // Under Wine, a send that is waiting does not notice that the client has left.
  const DWORD millis = 20'000;
  setsockopt(accepted, SOL_SOCKET, SO_SNDTIMEO, reinterpret_cast<const char*>(&millis),
             sizeof millis);
  return static_cast<Socket>(accepted);
}

void stopListening(Socket listener, const std::function<void()>& awaitAcceptor) {
  detail::closeSocket(listener);
  awaitAcceptor();
}

void stopTalking(Socket socket) {
  detail::breakSocket(socket);
  CancelIoEx(std::bit_cast<HANDLE>(nativeSocket(socket)), nullptr);
}

bool sendAll(Socket socket, std::string_view bytes) {
  return send(nativeSocket(socket), bytes.data(), static_cast<int>(bytes.size()), 0) ==
         std::ssize(bytes);
}

std::string receiveSome(Socket socket) {
  char block[4096];
  awaitHangUp(socket, 1h);
  return {block, block + std::max(0, recv(nativeSocket(socket), block, sizeof block, 0))};
}

// A client that waits for an answer sends nothing, so anything to read is the end.
bool awaitHangUp(Socket socket, std::chrono::milliseconds longest) {
  const auto deadline = std::chrono::steady_clock::now() + longest;
  do {
    WSAPOLLFD wait{nativeSocket(socket), POLLRDNORM, 0};
    // Our own shutdown ends no wait, but it does make sending fail.
    if (WSAPoll(&wait, 1, 10) > 0 || !sendAll(socket, "")) return true;
  } while (std::chrono::steady_clock::now() < deadline);
  return false;
}

bool isUnderWine() {
  return GetProcAddress(GetModuleHandleW(L"ntdll.dll"), "wine_get_version") != nullptr;
}

}  // namespace triptych::test
