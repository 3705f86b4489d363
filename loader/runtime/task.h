#pragma once

#include <concepts>
#include <memory>
#include <utility>

namespace triptych::detail {

/// A `std::function<void()>` that may own things that cannot be copied.
class Task {
 public:
  Task() = default;
  template <std::invocable Function>
    requires(!std::same_as<Function, Task>)
  Task(Function function) : body_(std::make_unique<Body<Function>>(std::move(function))) {}

  void operator()() const { body_->run(); }

 private:
  struct Runnable {
    virtual ~Runnable() = default;
    virtual void run() = 0;
  };
  template <class Function>
  struct Body final : Runnable {
    explicit Body(Function body) : function(std::move(body)) {}
    void run() override { function(); }
    Function function;
  };

  std::unique_ptr<Runnable> body_;
};

}  // namespace triptych::detail
