#pragma once

#include "loader/c/arguments.h"
#include "loader/c/running_loads.h"
#include "triptych/executor.h"

struct triptych_queue : triptych::c::Handle<triptych::c::HandleType::Queue> {
  static constexpr const char* kName = "queue";

  triptych_queue(triptych_wake_fn wake, std::shared_ptr<void> owned);
  triptych_queue(const triptych_queue&) = delete;
  triptych_queue& operator=(const triptych_queue&) = delete;
  ~triptych_queue();

  struct Waker;
  const std::shared_ptr<void> data;
  const std::shared_ptr<Waker> waker;
  const std::shared_ptr<triptych::QueueExecutor> executor;
  const std::shared_ptr<triptych::c::RunningLoads> loads;
};
