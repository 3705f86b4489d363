#pragma once

#include "tests/demo/command_fixture.h"
#include "tests/support/scripted_server.h"

namespace triptych::test {

class LongJobTest : public CommandTest {
 protected:
  /// With no cache, so that only the folder can spare a request.
  Words job(const Words& more = {}) const {
    Words words{"fetch", "-i", list, "-o", out, "--cache-size", "0"};
    words.insert(words.end(), more.begin(), more.end());
    return words;
  }

  static std::string numberedRows(const ScriptedServer& host, int count) {
    std::string rows;
    for (int row = 0; row < count; ++row)
      detail::append(rows, row, ',', host.url(concat('/', row, ".png\n")));
    return rows;
  }

  /// Sorted, and without what is hidden.
  Words savedFiles() const {
    Words names = filesIn(out);
    std::erase_if(names, [](const std::string& name) { return name.starts_with('.'); });
    return names;
  }

  Words filesMovedAside() const {
    Words contents;
    const fs::path folder = fs::path(out) / ".triptych/replaced";
    for (const std::string& name : filesIn(folder)) contents.push_back(readFile(folder / name));
    return contents;
  }

  /// In the list's order.
  std::vector<json> manifestRows() const {
    const std::string text = readFile(manifest);
    std::vector<json> rows;
    for (const std::string_view line : detail::splitList(text, '\n'))
      rows.push_back(json::parse(line));
    std::ranges::sort(rows, {}, [](const json& row) { return row.value("line", 0); });
    return rows;
  }

  const std::string list = scratch / "list.csv", out = scratch / "out",
                    manifest = scratch / "manifest.jsonl";
  const std::string blue = solidPng(kBlue);
};

}  // namespace triptych::test
