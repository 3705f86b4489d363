#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

#include "tests/support/basics.h"

namespace triptych::test {

struct Finished {
  int status = 0;  ///< 128 plus the signal, if one ended it.
  std::string out;
  std::string err;
  double seconds = 0;
};

/// A child process, killed by its id if it is still running on destruction.
class Process {
 public:
  struct Options {
    std::string input{};
    int inputDescriptor = -1;  ///< These take the place of the files that feed and capture it.
    int outputDescriptor = -1;
    int errorDescriptor = -1;
    std::vector<std::string> environment{};  ///< "NAME=value", added to ours less any proxy.
  };

  Process(const std::vector<std::string>& command, const Options& options);
  explicit Process(const std::vector<std::string>& command) : Process(command, Options()) {}
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  void signal(int number) const;
  /// Unlike `wait` it keeps the id taken, so another thread may go on calling `signal`.
  void awaitExit() const;
  Finished wait();

 private:
  ScratchDirectory files_;
  std::chrono::steady_clock::time_point started_;
  pid_t id_ = 0;
};

inline Finished run(const std::vector<std::string>& command, const Process::Options& options = {}) {
  return Process(command, options).wait();
}

/// Searches the PATH, then /usr/sbin and the folder where `tests/run` unpacks nginx. Empty if
/// absent.
fs::path findProgram(const std::string& name);

}  // namespace triptych::test
