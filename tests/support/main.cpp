#include <gmock/gmock.h>

#include "tests/support/system.h"

int main(int argc, char** argv) {
  using namespace triptych::test;
  prepareSystem();
  const bool usesOpenGl = std::getenv("TRIPTYCH_TEST_OPENGL") != nullptr;
  setEnvironment("QT_QPA_PLATFORM", usesOpenGl ? "xcb" : "offscreen");
  setEnvironment("QT_QUICK_BACKEND", usesOpenGl ? "rhi" : "software");
  if (std::getenv("QT_SCALE_FACTOR") == nullptr) setEnvironment("QT_SCALE_FACTOR", "2");
  // So that Qt's watch on the network asks none of the machine's services.
  setEnvironment("DBUS_SYSTEM_BUS_ADDRESS", "disabled:");
  setEnvironment("GIO_USE_NETWORK_MONITOR", "netlink");
  setEnvironment("SDL_VIDEODRIVER", "dummy");
  testing::InitGoogleMock(&argc, argv);
  return RUN_ALL_TESTS();
}
