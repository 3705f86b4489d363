#pragma once

#include "loader/c/arguments.h"
#include "triptych/loader_options.h"

struct triptych_options : triptych::c::Handle<triptych::c::HandleType::Options> {
  static constexpr const char* kName = "set of options";

  triptych::LoaderOptions options;
};
