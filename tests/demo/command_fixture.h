#pragma once

#include <pty.h>
#include <unistd.h>

#include <nlohmann/json.hpp>

#include "tests/support/images.h"
#include "tests/support/matchers.h"
#include "tests/support/process.h"
#include "tests/support/test_server.h"
#include "tests/support/wine.h"

namespace triptych::test {

using nlohmann::json;
using Words = std::vector<std::string>;

inline std::string commandProgram() {
  return windowsPrograms().empty() ? builtCommand() : (windowsPrograms() / "triptych").string();
}

class CommandTest : public testing::Test {
 protected:
  Words commandLine(Words words) const {
    words.insert(words.begin(), commandProgram());
    words.insert(words.end(), {"--cache-dir", scratch / "cache"});
    return words;
  }
  Finished triptych(Words words, const Process::Options& options = {}) const {
    return run(commandLine(std::move(words)), options);
  }

  /// In order of pass and index.
  static std::vector<json> rowsOf(const Finished& finished) {
    std::vector<json> rows;
    for (const std::string_view line : detail::splitList(finished.out, '\n'))
      rows.push_back(json::parse(line));
    std::ranges::sort(rows, {}, [](const json& row) {
      return std::pair(row.value("pass", 0), row.value("index", 0));
    });
    return rows;
  }

  /// All that it shows on a terminal.
  std::string onTerminal(Words words, Words environment) const {
    int screen = 0;
    int terminal = 0;
    EXPECT_EQ(::openpty(&screen, &terminal, nullptr, nullptr, nullptr), 0);
    triptych(std::move(words),
             {.errorDescriptor = terminal, .environment = std::move(environment)});
    ::close(terminal);
    std::string shown;
    for (char c = 0; ::read(screen, &c, 1) == 1;) shown += c;
    ::close(screen);
    return shown;
  }

  ScratchDirectory scratch;
  TestServer server;
  const std::string url = server.serve("/red.png", {solidPng(kRed)});
};

}  // namespace triptych::test
