#include "loader/c/queue.h"

#include "loader/c/errors.h"

using namespace triptych::c;

/// A loader's thread may still be posting to the executor when the queue is freed.
struct triptych_queue::Waker {
  explicit Waker(triptych_wake_fn callback) : callback(callback) {}

  void wake(void* data) {
    const std::lock_guard lock(mutex);
    if (callback != nullptr) callback(data);
  }
  void close() {
    const std::lock_guard lock(mutex);
    callback = nullptr;
  }

  std::recursive_mutex mutex;
  triptych_wake_fn callback;
};

triptych_queue::triptych_queue(triptych_wake_fn wake, std::shared_ptr<void> owned)
    : data(std::move(owned)),
      waker(std::make_shared<Waker>(wake)),
      executor(std::make_shared<triptych::QueueExecutor>(
          [waker = waker, data = data.get()] { waker->wake(data); })),
      loads(std::make_shared<RunningLoads>()) {}

triptych_queue::~triptych_queue() {
  waker->close();
  loads->cancelAll();
}

triptych_queue* triptych_queue_new(triptych_wake_fn wake, void* data, triptych_release_fn release) {
  return guardedValue([&] {
    std::shared_ptr<void> owned = adopt(data, release);
    return new triptych_queue(wake, std::move(owned));
  });
}

triptych_code triptych_queue_drain(triptych_queue* queue) {
  // A copy, since a callback may free the queue.
  return guarded([&] { std::shared_ptr(checked(queue).executor)->drain(); });
}

void triptych_queue_free(triptych_queue* queue) { destroy(queue); }
