#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "demo/list/encodings.h"
#include "demo/list/list_types.h"
#include "demo/system/code_page.h"

namespace triptych::list {

/// A list's bytes as UTF-8 with "\n" line ends, whichever encoding and line ends it was saved with,
/// and compressed or not.
/// Throws `ListError` if the file is not text.
class TextStream {
 public:
  /// With no `encoding`, it is guessed.
  TextStream(ByteSource source, const std::string& encoding);

  /// Text that has not been consumed: at least `count` bytes, unless the list ends first.
  std::string_view peek(std::size_t count);
  void consume(std::size_t count);

  /// The line that begins `offset` bytes ahead, without its line end. Nothing beyond the last.
  std::optional<std::string_view> peekLine(std::size_t offset = 0);

  /// Of the first byte that has not been consumed, from 1.
  std::size_t line() const { return line_; }
  /// Whether it is not Unicode, and so its code page is a guess.
  bool isCodePageGuessed() const { return isCodePageGuessed_; }

  // These throw `ListError` for the row that is `offset` bytes ahead.
  [[noreturn]] void refuseRowAt(std::size_t offset) const;
  [[noreturn]] void refuseNestingAt(std::size_t offset) const;

 private:
  std::string nameOfLineAt(std::size_t offset) const;
  void readMore();
  void examineStart();
  void chooseEightBitEncoding();
  void appendText(std::string_view text);

  ByteSource source_;
  bool started_ = false;
  bool ended_ = false;
  std::string bytes_;                   // Read, and not yet converted.
  std::optional<Encoding> encoding_;    // Nothing for as long as everything has been ASCII.
  std::unique_ptr<CodePage> codePage_;  // Used if the list shows no `encoding_` of its own.
  bool isCodePageGuessed_ = false;
  bool afterReturn_ = false;

  std::string text_;
  std::size_t consumed_ = 0;
  std::size_t line_ = 1;
};

}  // namespace triptych::list
