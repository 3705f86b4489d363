#pragma once

#include <functional>
#include <list>
#include <utility>

// Work for another thread. Making a task allocates and queueing it does not, so one that must not
// be lost for want of memory is made beforehand.
namespace triptych::detail {

using TaskList = std::list<std::function<void()>>;
using Task = TaskList;  ///< With one function in it.

inline Task makeTask(std::function<void()> function) {
  Task task;
  task.push_back(std::move(function));
  return task;
}

inline std::function<void()> takeFirst(TaskList& tasks) noexcept {
  std::function<void()> first = std::exchange(tasks.front(), nullptr);
  tasks.pop_front();
  return first;
}

}  // namespace triptych::detail
