#include <condition_variable>
#include <map>
#include <mutex>
#include <set>

#include "loader/http/url.h"
#include "triptych/fetcher.h"

namespace triptych {
namespace {

// The loader asks for canonical URLs, however the test has spelt them.
std::string canonicalText(const std::string& url) {
  const Result<detail::Url> parsed = detail::parseUrl(url);
  return parsed ? parsed->text : url;
}

}  // namespace

struct FakeFetcher::Impl {
  std::mutex mutex;
  std::condition_variable_any changed;
  std::map<std::string, Result<FetchResponse>> answers;
  std::set<std::string> held;
  std::vector<FetchRequest> requests;
};

FakeFetcher::FakeFetcher() : impl_(std::make_unique<Impl>()) {}
FakeFetcher::~FakeFetcher() = default;

void FakeFetcher::set(const std::string& url, Result<FetchResponse> answer) {
  const std::lock_guard lock(impl_->mutex);
  impl_->answers.insert_or_assign(canonicalText(url), std::move(answer));
}

void FakeFetcher::hold(const std::string& url) {
  const std::lock_guard lock(impl_->mutex);
  impl_->held.insert(canonicalText(url));
}

void FakeFetcher::release(const std::string& url) {
  const std::lock_guard lock(impl_->mutex);
  impl_->held.erase(canonicalText(url));
  impl_->changed.notify_all();
}

std::vector<FetchRequest> FakeFetcher::requests() const {
  const std::lock_guard lock(impl_->mutex);
  return impl_->requests;
}

void FakeFetcher::waitForRequests(std::size_t count) const {
  std::unique_lock lock(impl_->mutex);
  impl_->changed.wait(lock, [&] { return impl_->requests.size() >= count; });
}

Result<FetchResponse> FakeFetcher::fetch(const FetchRequest& request, std::stop_token stop) {
  std::unique_lock lock(impl_->mutex);
  impl_->requests.push_back(request);
  impl_->changed.notify_all();
  if (!impl_->changed.wait(lock, std::move(stop),
                           [&] { return !impl_->held.contains(request.url); })) {
    return Error{ErrorKind::Cancelled, "the fetch was cancelled"};
  }
  const auto found = impl_->answers.find(request.url);
  return found == impl_->answers.end() ? FetchResponse{.status = 404} : found->second;
}

}  // namespace triptych
