#pragma once

#include "loader/c/arguments.h"
#include "loader/c/running_loads.h"
#include "triptych/image_loader.h"

struct triptych_loader : triptych::c::Handle<triptych::c::HandleType::Loader> {
  static constexpr const char* kName = "loader";

  explicit triptych_loader(triptych::LoaderOptions options) : loader(std::move(options)) {}

  /// First, so that it is still there for the callbacks that the loader's destructor waits for.
  const std::shared_ptr<triptych::c::RunningLoads> loads =
      std::make_shared<triptych::c::RunningLoads>();
  triptych::ImageLoader loader;
};
