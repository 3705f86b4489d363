#pragma once

#include <memory>
#include <mutex>

#include "tests/support/basics.h"
#include "tests/support/scripted_server.h"

namespace triptych::test {

/// Serves one file on loopback, by ranges unless it is told otherwise. Thread-safe.
class RangeServer {
 public:
  struct Setup {
    std::string body{};
    std::string tag = "\"1\"";  ///< Empty for none.
    std::string headers = "Cache-Control: max-age=60\r\n";
    bool hasRanges = true;
    bool heedsIfRange = true;
    bool statesLength = true;
  };
  /// Sees each request first, and returns true if it has answered it.
  using Hook = std::function<bool(const Conversation&)>;

  explicit RangeServer(Setup setup, Hook hook = {}) : hook_(std::move(hook)) {
    set(std::move(setup));
  }

  void set(Setup setup) {
    const std::lock_guard lock(mutex_);
    setup_ = std::make_shared<Setup>(std::move(setup));
  }
  std::string url() const { return server_.url("/file"); }
  int requestCount() const { return static_cast<int>(ranges.items().size()); }

  /// Each request's Range, which is empty for a plain one.
  SharedList<std::string> ranges;
  std::atomic<std::size_t> bytesByRanges = 0;

 private:
  void answer(const Conversation& talk) {
    ranges.add(talk.header("Range"));
    if (hook_ && hook_(talk)) return;
    std::unique_lock lock(mutex_);
    const std::shared_ptr<const Setup> setup = setup_;
    lock.unlock();
    const std::string_view body = setup->body;
    const std::string headers =
        setup->headers + (setup->tag.empty() ? "" : "ETag: " + setup->tag + "\r\n");
    if (!setup->tag.empty() && talk.header("If-None-Match") == setup->tag)
      return void(talk.sendHead(304, headers));
    const std::string asked = talk.header("Range"), condition = talk.header("If-Range");
    const bool isOther =
        setup->heedsIfRange && condition.starts_with('"') && condition != setup->tag;
    if (!setup->statesLength) {
      talk.sendHead(200, headers + "Connection: close\r\n");
      talk.send(body);
      return talk.hangUp();
    }
    if (asked.empty() || !setup->hasRanges || isOther) return talk.respond(200, body, headers);
    const std::size_t first = std::stoull(asked.substr(6));
    if (first >= body.size()) return talk.respond(416, "");
    const std::string last = asked.substr(asked.find('-') + 1);
    const std::string_view part =
        body.substr(first, last.empty() ? body.size() : std::stoull(last) + 1 - first);
    bytesByRanges += part.size();
    talk.respond(206, part,
                 concat(headers, "Content-Range: bytes ", first, '-', first + part.size() - 1, '/',
                        body.size(), "\r\n"));
  }

  std::mutex mutex_;
  std::shared_ptr<const Setup> setup_;
  const Hook hook_;
  ScriptedServer server_{[this](const Conversation& talk) { answer(talk); }};
};

}  // namespace triptych::test
