#pragma once

#include "loader/c/arguments.h"
#include "triptych/request.h"

struct triptych_request : triptych::c::Handle<triptych::c::HandleType::Request> {
  static constexpr const char* kName = "request";

  explicit triptych_request(triptych::Request request) : request(std::move(request)) {}

  triptych::Request request;
};
