#pragma once

#include <map>

#include "codecs/excerpt/byte_source.h"

namespace triptych::detail {

/// A file of which some bytes are changed on their way to its reader. `file` must outlive it.
class PatchedFile : public ByteSource {
 public:
  explicit PatchedFile(ByteSource& file) : file_(file) {}

  /// Four bytes, the high one first.
  void replace(std::uint64_t offset, std::uint64_t value);
  // These take parts that do not overlap.
  /// It becomes zeros, and is never read from the file.
  void blank(std::uint64_t start, std::uint64_t end);
  /// Once the reader comes to it, it will go on to its end.
  void markAsReadWhole(std::uint64_t start, std::uint64_t end) { wholes_[end] = start; }

  std::optional<std::uint64_t> size() const override { return file_.size(); }
  Access access() const override { return file_.access(); }
  std::size_t readSome(std::uint64_t offset, std::span<std::uint8_t> buffer) override;
  void expect(std::uint64_t offset, std::uint64_t count) override { file_.expect(offset, count); }

 private:
  ByteSource& file_;
  std::map<std::uint64_t, std::uint8_t> changes_;
  std::map<std::uint64_t, std::uint64_t> blanks_, wholes_;  // Their starts, by their ends.
};

}  // namespace triptych::detail
