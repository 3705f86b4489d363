#include "loader/c/errors.h"
#include "loader/c/image.h"
#include "loader/c/loader.h"
#include "loader/c/queue.h"
#include "loader/c/request.h"

namespace triptych::c {
namespace {

std::atomic<triptych_id> lastLoadId = 0;

/// The C side of one load. The load's callback owns it, so it goes exactly when the load ends.
class HostCallback {
 public:
  HostCallback(triptych_load_fn callback, std::shared_ptr<void> data)
      : callback_(callback), data_(std::move(data)) {}
  HostCallback(const HostCallback&) = delete;
  HostCallback& operator=(const HostCallback&) = delete;
  ~HostCallback() {
    // While it can still be found, so that a cancel on another thread waits for this too.
    data_.reset();
    for (const auto& list : lists) list->remove(id);
  }

  void operator()(const Result<Image>& result) const {
    if (!result) return fail(errorOf(result.error()));
    const ImageRef image(guardedValue([&] { return new triptych_image(*result); }));
    image ? callback_(data_.get(), image.get(), nullptr) : fail(*triptych_last_error());
  }

  void operator()(const Result<void>& result) const {
    if (callback_ == nullptr) return;
    result ? callback_(data_.get(), nullptr, nullptr) : fail(errorOf(result.error()));
  }

  const triptych_id id = ++lastLoadId;
  std::vector<std::shared_ptr<RunningLoads>> lists;

 private:
  void fail(triptych_error error) const { callback_(data_.get(), nullptr, &error); }

  triptych_load_fn callback_;
  std::shared_ptr<void> data_;
};

/// `start` gets the request and its callback, and returns the load's handle. A memory hit may free
/// the loader or the queue inside it.
template <class Start>
triptych_id startLoad(triptych_loader& loader, Request request, triptych_queue* queue,
                      std::shared_ptr<HostCallback> callback, const Start& start) {
  std::vector lists{loader.loads};
  if (queue != nullptr) {
    request.executor(checked(queue).executor);
    lists.push_back(queue->loads);
  }
  const triptych_id id = callback->id;
  callback->lists = lists;
  for (const auto& list : lists) list->add(id);
  const LoadHandle handle =
      start(request, [callback = std::move(callback)](const auto& result) { (*callback)(result); });
  for (const auto& list : lists) list->setHandle(id, handle);
  return id;
}

}  // namespace
}  // namespace triptych::c

using namespace triptych::c;

triptych_id triptych_load(triptych_loader* loader, const triptych_request* request,
                          triptych_queue* queue, triptych_load_fn callback, void* data,
                          triptych_release_fn release) {
  return guardedValue([&] {
    auto host = std::make_shared<HostCallback>(callback, adopt(data, release));
    require(callback != nullptr, "the callback is NULL");
    return startLoad(checked(loader), checked(request).request, queue, std::move(host),
                     [&](const triptych::Request& prepared, triptych::ImageCallback onDone) {
                       return loader->loader.load(prepared, std::move(onDone));
                     });
  });
}

triptych_id triptych_prefetch(triptych_loader* loader, const triptych_request* request, int tier,
                              triptych_queue* queue, triptych_load_fn callback, void* data,
                              triptych_release_fn release) {
  using enum triptych::PrefetchTo;
  return guardedValue([&] {
    auto host = std::make_shared<HostCallback>(callback, adopt(data, release));
    require(tier >= TRIPTYCH_TIER_DISK && tier <= (TRIPTYCH_TIER_DISK | TRIPTYCH_TIER_MEMORY),
            "the tier must be the disk or memory");
    return startLoad(checked(loader), checked(request).request, queue, std::move(host),
                     [&](const triptych::Request& prepared, auto onDone) {
                       return loader->loader.prefetch(
                           prepared, tier == TRIPTYCH_TIER_DISK ? Disk : Memory, std::move(onDone));
                     });
  });
}

triptych_image* triptych_get(triptych_loader* loader, const triptych_request* request) {
  return guardedValue([&] {
    return new triptych_image(valueOf(checked(loader).loader.get(checked(request).request)));
  });
}

int triptych_cancel(triptych_loader* loader, triptych_id load) {
  return guardedValue([&] { return checked(loader).loads->find(load).cancel() ? 1 : 0; });
}

triptych_code triptych_set_priority(triptych_loader* loader, triptych_id load,
                                    triptych_priority priority) {
  return guarded([&] { checked(loader).loads->find(load).setPriority(priorityOf(priority)); });
}
