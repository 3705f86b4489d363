#include <csignal>

#include "demo/command/commands.h"
#include "demo/command/stop_signal.h"
#include "demo/command/terminal.h"

int main(int argc, char** argv) {
  using namespace triptych::command;
  // A closed pipe or a full quota is an error to report, not a reason to die.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  try {
    const auto arguments = parseArguments(argc, argv);
    if (const auto* cache = std::get_if<CacheArguments>(&arguments)) return runCache(*cache);
    if (const auto* fetch = std::get_if<FetchArguments>(&arguments)) {
      catchStopSignals();
      return runFetch(*fetch);
    }
    return std::get<ExitStatus>(arguments);
  } catch (const std::invalid_argument& mistake) {
    printError(mistake.what());
    return kWrongUsage;
  } catch (const std::exception& failure) {
    printError(failure.what());
    return kSomeFailed;
  }
}
