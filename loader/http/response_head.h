#pragma once

#include <optional>
#include <string_view>

#include "triptych/headers.h"

namespace triptych::detail {

struct ResponseHead {
  int status = 0;
  Headers headers{};
  bool multiplexed = false;  ///< It came by HTTP/2 or later.
};

constexpr bool isRedirect(int status) {
  return (status >= 301 && status <= 303) || status == 307 || status == 308;
}

constexpr bool isGone(int status) { return status == 404 || status == 410; }

/// Whether nothing but the closing of the connection marks the end of its body.
bool endsByClosing(const ResponseHead& head);

/// The code in a line such as "HTTP/1.1 200 OK".
std::optional<int> parseStatusLine(std::string_view line);

/// Builds the final response's head from lines, passing over interim responses and trailers.
class HeadParser {
 public:
  /// Returns the head on the line that completes it, which happens at most once.
  std::optional<ResponseHead> addLine(std::string_view line);

 private:
  ResponseHead head_;
  bool finished_ = false;
};

}  // namespace triptych::detail
