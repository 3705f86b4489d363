#pragma once

#include <QModelIndex>
#include <functional>
#include <type_traits>

#include "triptych/qt/gui.h"

namespace triptych::qt {

namespace detail {
class ItemRequests;
}

/// Makes the request for a URL, adding a fit, a placeholder, a fallback or headers. Any of these:
///
///     [](const QUrl& url) { return Request(url).fit(Fit::Cover); }
///     [](const QUrl& url, const QModelIndex& at) { return Request(url).placeholder(blur(at)); }
///     qt::allowLocal
///
/// Default: `Request(url)`. It is called on the GUI thread.
class MakeRequest : public std::function<Request(const QUrl&)> {
 public:
  MakeRequest() = default;
  MakeRequest(std::nullptr_t) {}

  template <class Function>
    requires(!std::is_same_v<Function, MakeRequest> && std::is_invocable_v<Function&, const QUrl&>)
  MakeRequest(Function make) : function(std::move(make)) {}

  /// Outside an item view, the index is invalid.
  template <class Function>
    requires(!std::is_invocable_v<Function&, const QUrl&> &&
             std::is_invocable_v<Function&, const QUrl&, const QModelIndex&>)
  MakeRequest(Function make)
      : function([make](const QUrl& url) mutable { return make(url, QModelIndex()); }),
        withItem_(std::move(make)) {}

  /// It gets an item's QString as it stands, so that "100%.png" is not read as a URL.
  MakeRequest(Request (*make)(const QString&))
      : function([make](const QUrl& url) { return make(url.toString(QUrl::FullyEncoded)); }),
        fromText_(make) {}

 private:
  friend class detail::ItemRequests;
  std::function<Request(const QUrl&, const QModelIndex&)> withItem_;
  Request (*fromText_)(const QString&) = nullptr;
};

}  // namespace triptych::qt
