#include "tests/support/process.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

namespace triptych::test {
namespace {

std::vector<char*> pointersTo(const std::vector<std::string>& words) {
  std::vector<char*> pointers(words.size() + 1);
  std::ranges::transform(words, pointers.begin(),
                         [](const std::string& word) { return const_cast<char*>(word.c_str()); });
  return pointers;
}

std::vector<std::string> environmentWith(std::vector<std::string> added) {
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view name =
        std::string_view(*entry).substr(0, std::string_view(*entry).find('=') + 1);
    const bool replaced =
        std::ranges::any_of(added, [&](const std::string& ours) { return ours.starts_with(name); });
    if (!replaced && !detail::toLower(name).ends_with("_proxy=")) added.emplace_back(*entry);
  }
  return added;
}

}  // namespace

Process::Process(const std::vector<std::string>& command, const Options& options) {
  writeFile(files_ / "0", options.input);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  const int given[] = {options.inputDescriptor, options.outputDescriptor, options.errorDescriptor};
  for (int stream = 0; stream < 3; ++stream) {
    if (given[stream] >= 0) {
      posix_spawn_file_actions_adddup2(&actions, given[stream], stream);
    } else {
      posix_spawn_file_actions_addopen(&actions, stream, (files_ / concat(stream)).c_str(),
                                       O_RDWR | O_CREAT, 0600);
    }
  }
  const std::vector<std::string> environment = environmentWith(options.environment);
  started_ = std::chrono::steady_clock::now();
  const int failure = posix_spawnp(&id_, command.at(0).c_str(), &actions, nullptr,
                                   pointersTo(command).data(), pointersTo(environment).data());
  posix_spawn_file_actions_destroy(&actions);
  if (failure != 0) throw std::system_error(failure, std::generic_category(), command[0]);
}

Process::~Process() {
  if (id_ == 0) return;
  signal(SIGKILL);
  ::waitpid(id_, nullptr, 0);
}

void Process::signal(int number) const {
  if (id_ != 0) ::kill(id_, number);
}

void Process::awaitExit() const {
  siginfo_t ending{};
  while (::waitid(P_PID, static_cast<id_t>(id_), &ending, WEXITED | WNOWAIT) != 0 &&
         errno == EINTR) {
  }
}

Finished Process::wait() {
  int status = 0;
  ::waitpid(id_, &status, 0);
  id_ = 0;
  const std::chrono::duration<double> time = std::chrono::steady_clock::now() - started_;
  return {WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status),
          readFile(files_ / "1"), readFile(files_ / "2"), time.count()};
}

fs::path findProgram(const std::string& name) {
  const char* path = std::getenv("PATH");
  const std::string folders =
      concat(path == nullptr ? "" : path, ":/usr/sbin:", sourceDirectory().string(),
             "/build/tools/usr/sbin");
  for (const std::string_view folder : detail::splitList(folders, ':')) {
    if (::access((fs::path(folder) / name).c_str(), X_OK) == 0) return fs::path(folder) / name;
  }
  return {};
}

}  // namespace triptych::test
