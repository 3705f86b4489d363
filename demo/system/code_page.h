#pragma once

#include <memory>
#include <optional>
#include <string>

namespace triptych::list {

/// Turns text in one of the system's code pages into UTF-8.
class CodePage {
 public:
  /// By Windows's number where there is one, and otherwise by name. Null if the system lacks it.
  static std::unique_ptr<CodePage> open(std::optional<unsigned> number, const std::string& name);
  virtual ~CodePage() = default;

  /// As `takeAsUtf8` does for the encodings that are built in.
  virtual std::string takeAsUtf8(std::string& bytes, bool areLast) = 0;
};

}  // namespace triptych::list
