#pragma once

#include <variant>

#include "demo/list/encodings.h"
#include "demo/system/code_page.h"

namespace triptych::list {

/// By a name such as "utf-8", "windows-1251" or "shift_jis". Throws `ListError` if there is none.
std::variant<Encoding, std::unique_ptr<CodePage>> findEncoding(const std::string& name);

}  // namespace triptych::list
