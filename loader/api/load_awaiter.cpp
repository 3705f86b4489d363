#include "triptych/load_awaiter.h"

#include "loader/api/engine.h"

namespace triptych {

struct LoadAwaiter::Impl {
  detail::Engine& engine;
  Request request;
  std::stop_token stop;
  detail::Plans plans{};
  Result<Image> result = detail::loaderDestroyed();
  LoadHandle handle{};
  std::unique_ptr<std::stop_callback<std::function<void()>>> onStop{};
};

LoadAwaiter::LoadAwaiter(detail::Engine& engine, Request request, std::stop_token stop)
    : impl_(std::make_unique<Impl>(Impl{engine, std::move(request), std::move(stop)})) {
  detail::RequestSpec& spec = detail::RequestSpec::of(impl_->request);
  spec = applyHook(engine.context.options, std::move(spec));
}

LoadAwaiter::LoadAwaiter(LoadAwaiter&&) noexcept = default;

LoadAwaiter::~LoadAwaiter() {
  if (impl_) impl_->handle.cancel();
}

bool LoadAwaiter::await_ready() {
  detail::Engine& engine = impl_->engine;
  const detail::RequestSpec& spec = detail::RequestSpec::of(impl_->request);
  if (std::optional<Image> image = engine.takeMemoryHitForCallback(spec, impl_->plans)) {
    impl_->result = std::move(*image);
    return true;
  }
  const Result<void> started = engine.ready(true);
  if (started) return false;
  ++engine.context.counters.failures;
  impl_->result = started.error();
  return true;
}

bool LoadAwaiter::await_suspend(std::coroutine_handle<> coroutine) {
  Impl* impl = impl_.get();
  const detail::RequestSpec& spec = detail::RequestSpec::of(impl->request);
  const auto onEnd = [impl, coroutine](detail::LoadResult&& result) {
    impl->result = std::move(result).toImage();
    coroutine.resume();
  };
  const auto load = impl->engine.createLoad(spec, {.onEnd = onEnd, .alwaysEnds = true});
  if (!load) return false;
  impl->handle = LoadHandle(load);
  impl->onStop = std::make_unique<std::stop_callback<std::function<void()>>>(
      impl->stop, [load] { load->requestStop(); });
  // Last: from here on the coroutine may be running on another thread, and have destroyed all this.
  impl->engine.start(load, spec, std::move(impl->plans));
  return true;
}

Result<Image> LoadAwaiter::await_resume() { return std::move(impl_->result); }

}  // namespace triptych
