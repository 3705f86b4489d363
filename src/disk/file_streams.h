#pragma once

#include <istream>
#include <memory>
#include <optional>
#include <ostream>
#include <streambuf>
#include <string>

#include "triptych/file_system.h"

namespace triptych::detail {

/// Appends to an empty `File`, and remembers the first failure.
class FileOutputStream : private std::streambuf, public std::ostream {
 public:
  explicit FileOutputStream(File& file) : std::ostream(this), file_(file) {}

  /// Empties the file, to write it again.
  void restart();
  /// Writes what is buffered. Returns why the file is incomplete, if it is.
  const std::optional<std::string>& finish();
  std::uint64_t length() const { return length_; }

 private:
  using Traits = std::streambuf::traits_type;

  std::streamsize xsputn(const char* data, std::streamsize count) override;
  Traits::int_type overflow(Traits::int_type letter) override;
  int sync() override;
  void writeThrough(std::string_view data);

  File& file_;
  std::string buffer_;
  std::uint64_t length_ = 0;
  std::optional<std::string> failure_;
};

/// Reads a `File` from its start, and can seek. A failure sets `badbit`.
class FileInputStream : private std::streambuf, public std::istream {
 public:
  explicit FileInputStream(File& file) : std::istream(this), file_(file) {}
  explicit FileInputStream(std::unique_ptr<File> file) : FileInputStream(*file) {
    owned_ = std::move(file);
  }

 private:
  using Traits = std::streambuf::traits_type;

  Traits::int_type underflow() override;
  std::streampos seekoff(std::streamoff offset, seekdir from, openmode mode) override;
  std::streampos seekpos(std::streampos position, openmode mode) override;

  File& file_;
  std::unique_ptr<File> owned_;
  std::string buffer_;
  std::streamoff bufferEnd_ = 0;
};

}  // namespace triptych::detail
