#pragma once

#include <nlohmann/json.hpp>

#include "demo/command/terminal.h"

namespace triptych::command {

using Json = nlohmann::ordered_json;

/// All ASCII, so that no text from a list or a server can reach a terminal as a control code.
inline void printJson(const Json& value) {
  printOutput(value.dump(-1, ' ', true, Json::error_handler_t::replace));
}

}  // namespace triptych::command
