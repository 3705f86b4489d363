#pragma once

#include <string_view>

#include "triptych/export.h"

namespace triptych {

/// The version of the library that is linked, as "major.minor.patch".
TRIPTYCH_API std::string_view version();

}  // namespace triptych
