#pragma once

#include <cstdint>

#include "loader/http/response_head.h"
#include "triptych/bytes.h"
#include "triptych/result.h"

// What a download offers to a source that wants only parts of a body. Both are thread-safe.
namespace triptych::detail {

struct Response;

/// Says which bodies a download is to stop after their start.
class StartRule {
 public:
  virtual ~StartRule() = default;

  /// By the head of a 200. It is asked before the limit on a body's length is applied.
  virtual bool mayStop(const ResponseHead& head) const = 0;
  /// Nothing while there is too little to tell by.
  virtual std::optional<bool> stops(const ResponseHead& head, ByteView start) const = 0;
  /// How much of such a body is read.
  virtual std::uint64_t startBytes() const = 0;
};

/// Takes a download's bodies in place of its buffer, for as many requests as it needs.
class BodySink {
 public:
  enum class Answer {
    Taken,
    Useless,   ///< The download is to ask again.
    NotForIt,  ///< A redirect, a challenge or an error, which the download deals with.
  };
  enum class State {
    Reading,
    Paused,   ///< It has enough for now, and may want what follows.
    Stopped,  ///< It wants no more of this response.
  };

  virtual ~BodySink() = default;

  /// For a request that is about to be sent.
  virtual Headers requestHeaders() = 0;
  /// What it will hold once it has all that it now wants.
  virtual std::uint64_t bytesNeeded() const = 0;

  /// `response` has its head and its record.
  virtual Answer onHead(const Response& response) = 0;
  /// Without any content coding.
  virtual void onData(ByteView data) = 0;
  /// The body has come to its end.
  virtual void onEnd() = 0;
  virtual State state() const = 0;
  /// Whether nothing would be lost by stopping this response and asking again.
  virtual bool canResume() const = 0;
};

}  // namespace triptych::detail
