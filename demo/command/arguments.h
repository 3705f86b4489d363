#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "triptych/triptych.h"

namespace triptych::command {

enum ExitStatus { kSuccess = 0, kSomeFailed = 1, kWrongUsage = 2, kKilledBySignal = 128 };

struct Shard {
  std::size_t number = 1, count = 1;
};

struct FramePlace {
  double value = 0;
  bool isFraction = false;  ///< Or else it is in seconds.
};

struct FetchArguments {
  std::vector<std::string> inputs;
  std::string list;
  std::vector<std::string> columns;
  std::string listEncoding;
  Shard shard;
  std::string outputDirectory;
  std::string nameColumn;
  std::string manifest;
  std::string sheet;
  EncodeOptions encoding;
  bool savesOriginals = false;
  bool retriesFailures = false;
  std::optional<Size> size;  ///< One side may be `Request::kAny`.
  Fit fit = Fit::Contain;
  std::optional<FramePlace> frame;
  CachePolicy cachePolicy = CachePolicy::Default;
  int passes = 1;
  bool json = false;
  bool quiet = false;
  bool verbose = false;
  LoaderOptions loader;
};

struct CacheArguments {
  enum class Action { Stats, List, Verify, Remove, Clear };

  Action action = Action::Stats;
  std::vector<std::string> urls;
  std::string directory;
  bool json = false;
};

/// An exit status if the help, the version or a usage error has been printed.
std::variant<ExitStatus, FetchArguments, CacheArguments> parseArguments(
    const std::vector<std::string>& words);

}  // namespace triptych::command
