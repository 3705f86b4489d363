#pragma once

#include <QObject>
#include <QThread>
#include <mutex>

#include "triptych/executor.h"

namespace triptych::qt::detail {

/// Runs tasks on an object's thread, until `detach`. Thread-safe.
class ObjectExecutor : public Executor {
 public:
  explicit ObjectExecutor(QObject& object) : object_(&object) {}

  void post(std::function<void()> task) override { tryPost(std::move(task)); }

  /// False after `detach`.
  bool tryPost(std::function<void()> task) {
    const std::lock_guard lock(mutex_);
    return object_ != nullptr &&
           QMetaObject::invokeMethod(object_, std::move(task), Qt::QueuedConnection);
  }

  bool isOnObjectsThread() {
    const std::lock_guard lock(mutex_);
    return object_ != nullptr && object_->thread() == QThread::currentThread();
  }

  /// Call it before the object has been destroyed.
  void detach() {
    const std::lock_guard lock(mutex_);
    object_ = nullptr;
  }

 private:
  std::mutex mutex_;
  QObject* object_;
};

}  // namespace triptych::qt::detail
