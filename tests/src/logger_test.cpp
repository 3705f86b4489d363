#include "src/support/logger.h"

#include <spdlog/spdlog.h>

#include "tests/support/matchers.h"

namespace triptych::test {
namespace {

TEST(Logging, IsSilentUntilRedirectedAndLeavesSpdlogAlone) {
  const auto defaultLogger = spdlog::default_logger();
  EXPECT_FALSE(detail::isLogged(LogLevel::Warning));
  const LogCapture log(LogLevel::Info);
  detail::logMessage(LogLevel::Debug, "too detailed");
  detail::logMessage(LogLevel::Info, "{} is not a format, ", 42);
  EXPECT_THAT(log.lines(), ElementsAre("{} is not a format, 42"));
  EXPECT_EQ(spdlog::default_logger(), defaultLogger);
  EXPECT_EQ(spdlog::get("triptych"), nullptr);
}

}  // namespace
}  // namespace triptych::test
