// plugin_host PLUGIN CACHE URL CERTIFICATE: knows nothing of Triptych, and unloads what does.

#include "src/system/windows_module.h"

namespace {

int useAndUnload(char** words) {
  for (int round = 0; round < 4; ++round) {
    const bool inCallback = round == 3;
    HMODULE plugin = LoadLibraryA(words[0]);
    if (plugin == nullptr) return 3;
    using Use = bool (*)(const char*, const char*, const char*, bool);
    const auto use = reinterpret_cast<Use>(triptych::detail::functionIn(plugin, "usePlugin"));
    if (!use(words[1], words[2], words[3], inCallback)) return 4;
    FreeLibrary(plugin);
    if (!inCallback && GetModuleHandleA(words[0]) != nullptr) return 5;
  }
  return 0;
}

}  // namespace

int main(int argc, char** argv) { return argc == 5 ? useAndUnload(argv + 1) : 2; }
