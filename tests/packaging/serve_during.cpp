// serve_during COMMAND...: runs the command with IMAGE_URL naming a 64x48 image on loopback.

#include <iostream>

#include "tests/support/images.h"
#include "tests/support/process.h"
#include "tests/support/test_server.h"

int main(int argc, char** argv) {
  using namespace triptych::test;
  TestServer server;
  const std::string url = server.serve("/a.png", {solidPng(kRed)});
  const Finished finished = run({argv + 1, argv + argc}, {.environment = {"IMAGE_URL=" + url}});
  std::cout << finished.out << finished.err;
  return finished.status;
}
