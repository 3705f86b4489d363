#pragma once

#include <memory>

namespace triptych::detail {

template <auto Release>
struct Releaser {
  template <class T>
  void operator()(T* handle) const {
    Release(handle);
  }
};

/// Owns an object of a C library, as in `CHandle<CURL, curl_easy_cleanup>`.
template <class T, auto Release>
using CHandle = std::unique_ptr<T, Releaser<Release>>;

}  // namespace triptych::detail
