#pragma once

#include "demo/list/list_types.h"

// Ending a run early, on Ctrl-C or a fatal error, wherever it is waiting.
namespace triptych::command {

/// The first Ctrl-C or its like asks for a stop. The second ends the process once there is no
/// `ExitDelay`, and the third at once.
void catchStopSignals();

/// Keeps a second signal from cutting a short piece of work in two. Once that signal has come, the
/// constructor never returns. They must not nest.
class ExitDelay {
 public:
  ExitDelay();
  ExitDelay(const ExitDelay&) = delete;
  ExitDelay& operator=(const ExitDelay&) = delete;
  ~ExitDelay();
};

/// Thread-safe.
void requestStop();
bool stopRequested();
/// The signal that asked for the stop, or 0.
int stopSignal();

struct Stopped {};

/// Reads a file, or standard input for "-". Throws `ListError`, or `Stopped` when a stop is
/// requested while it waits.
list::ByteSource openInterruptibly(const std::string& path);

}  // namespace triptych::command
