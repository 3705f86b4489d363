// bench_rate_limit: 1,000 URLs from hosts that allow 20 a second and send no Retry-After.

#include <future>

#include "tests/bench/measure.h"
#include "tests/support/images.h"
#include "tests/support/limiters.h"
#include "tests/support/scripted_server.h"

namespace triptych::test {
namespace {

constexpr int kListLength = 1000;
constexpr int kRate = 20;

std::vector<std::string> fetchUnder(const std::string& name, Limiter admits) {
  std::mutex mutex;
  const std::string picture = solidPng(kRed);
  const ScriptedServer server([&](const Conversation& talk) {
    const std::lock_guard lock(mutex);
    admits(Clock().now()) ? talk.respond(200, picture) : talk.respond(429, "");
  });
  const ScratchDirectory scratch;
  std::string list;
  for (int row = 0; row < kListLength; ++row) list += server.url(concat('/', row, '\n'));
  writeFile(scratch / "list.txt", list);
  const double seconds = wallSeconds([&] {
    succeeded(run({builtCommand(), "fetch", "-q", "-i", scratch / "list.txt", "--cache-dir",
                   scratch / "cache"}));
  });
  // At best the first second's requests all go at once.
  const double ratio = seconds * kRate / (kListLength - kRate);
  const double refused = 100.0 * (server.requests.value() - kListLength) / server.requests.value();
  return {name, fixed(seconds) + " s", fixed(ratio, 2) + "×", fixed(refused) + "%"};
}

void benchmarkRateLimit() {
  std::vector<std::future<std::vector<std::string>>> rows;
  for (const auto& [name, admits] : limitersAt(kRate))
    rows.push_back(std::async(std::launch::async, fetchUnder, name, admits));
  printHeading({"The host's limiter", "Time", "Against the least", "Refused"});
  for (auto& row : rows) printRow(row.get());
}

}  // namespace
}  // namespace triptych::test

int main() { return triptych::test::runBenchmark(triptych::test::benchmarkRateLimit); }
