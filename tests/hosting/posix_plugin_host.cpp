// plugin_host PLUGIN CACHE URL CERTIFICATE: knows nothing of Triptych, and unloads what does.

#include <dlfcn.h>
#include <sys/wait.h>
#include <unistd.h>

int main(int argc, char** argv) {
  if (argc != 5) return 2;
  ::alarm(TRIPTYCH_SECONDS_FOR_A_HOST);
  for (int round = 0; round < 4; ++round) {
    void* plugin = ::dlopen(argv[1], RTLD_NOW);
    if (plugin == nullptr) return 3;
    using Use = bool (*)(const char*, const char*, const char*, bool);
    if (!reinterpret_cast<Use>(::dlsym(plugin, "usePlugin"))(argv[2], argv[3], argv[4], round == 3))
      return 4;
    ::dlclose(plugin);
    // No handler of the plugin's may be left behind.
    const pid_t child = ::fork();
    if (child == 0) ::_exit(0);
    if (int status = -1; ::waitpid(child, &status, 0) != child || status != 0) return 5;
  }
}
