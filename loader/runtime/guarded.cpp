#include "loader/runtime/guarded.h"

#include <atomic>
#include <typeinfo>

namespace triptych::detail {
namespace {

std::atomic<bool> programLacksExceptions = false;

}  // namespace

void noteProgramLacksExceptions() noexcept { programLacksExceptions = true; }

void endIfUncatchable(const std::exception& thrown) noexcept {
  if (!programLacksExceptions) return;
  const std::type_info& type = typeid(thrown);
  if (type == typeid(std::invalid_argument) || type == typeid(std::logic_error) ||
      type == typeid(BadResultAccess))
    endProgram(thrown);
}

}  // namespace triptych::detail
