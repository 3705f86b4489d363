#pragma once

#include "demo/command/arguments.h"

// Each returns an exit status, and may throw `FatalError`.
namespace triptych::command {

int runFetch(const FetchArguments& arguments);
int runCache(const CacheArguments& arguments);

}  // namespace triptych::command
