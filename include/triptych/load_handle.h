#pragma once

#include <memory>

#include "triptych/export.h"
#include "triptych/request.h"

namespace triptych {

namespace detail {

/// What a handle controls: one load, or all that a view makes for one request.
class TRIPTYCH_API LoadControl {
 public:
  virtual ~LoadControl() = default;
  virtual bool cancel() = 0;
  virtual void setPriority(Priority priority) = 0;
};

}  // namespace detail

/// Controls one load. Copyable and thread-safe, and it may outlive the loader. Dropping it does not
/// cancel.
class TRIPTYCH_API LoadHandle {
 public:
  /// The handle of a load that has ended.
  LoadHandle() = default;
  /// Made by the library.
  explicit LoadHandle(std::weak_ptr<detail::LoadControl> load) : load_(std::move(load)) {}

  /// Ends the load without a callback, and stops its work unless another load shares it. A
  /// download that has wholly arrived is still cached. Returns false if the load had already ended.
  ///
  /// No callback of the load starts after this returns. One that is running on another thread is
  /// waited for, so do not cancel while holding a lock that the callback takes.
  bool cancel() const;

  /// Takes effect in whichever queue the load is waiting.
  void setPriority(Priority priority) const;

 private:
  std::weak_ptr<detail::LoadControl> load_;
};

}  // namespace triptych
