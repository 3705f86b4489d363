#include "triptych/load_awaiter.h"

#include "loader/pipeline/engine.h"

namespace triptych {

struct LoadAwaiter::Impl {
  detail::Engine& engine;
  Request request;
  std::stop_token stop;
  Result<Image> result = detail::loaderDestroyed();
  LoadHandle handle{};
  std::unique_ptr<std::stop_callback<std::function<void()>>> onStop{};
};

LoadAwaiter::LoadAwaiter(detail::Engine& engine, Request request, std::stop_token stop)
    : impl_(std::make_unique<Impl>(Impl{engine, std::move(request), std::move(stop)})) {}

LoadAwaiter::LoadAwaiter(LoadAwaiter&&) noexcept = default;

LoadAwaiter::~LoadAwaiter() {
  if (impl_) impl_->handle.cancel();
}

bool LoadAwaiter::await_ready() {
  const detail::RequestSpec& spec = detail::RequestSpec::of(impl_->request);
  if (!detail::Load::mayDeliverHere(impl_->engine.executorFor(spec).get())) return false;
  std::optional<Image> image = impl_->engine.takeMemoryHit(spec);
  if (image) impl_->result = std::move(*image);
  return image.has_value();
}

bool LoadAwaiter::await_suspend(std::coroutine_handle<> coroutine) {
  Impl* impl = impl_.get();
  const detail::RequestSpec& spec = detail::RequestSpec::of(impl->request);
  const std::shared_ptr<detail::Load> load =
      impl->engine.createLoad({.onEnd =
                                   [impl, coroutine](const Result<detail::ImageOutcome>& result) {
                                     impl->result =
                                         result ? Result<Image>(result->toImage()) : result.error();
                                     coroutine.resume();
                                   },
                               .onLoaderDestroyed = [coroutine] { coroutine.resume(); },
                               .executor = impl->engine.executorFor(spec)});
  if (!load) return false;
  impl->handle = LoadHandle(load);
  impl->onStop = std::make_unique<std::stop_callback<std::function<void()>>>(
      impl->stop, [load] { load->abandon(); });
  // Last: from here on the coroutine may be running on another thread, and have destroyed all this.
  impl->engine.submit(load, spec);
  return true;
}

Result<Image> LoadAwaiter::await_resume() { return std::move(impl_->result); }

}  // namespace triptych
