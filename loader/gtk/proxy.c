#include "loader/gtk/proxy.h"

#include <string.h>

// NULL for a kind that we cannot use. GIO lets a SOCKS 5 proxy look up names, which is "socks5h".
static const char* scheme_for_loader(const char* scheme) {
  static const char* const SCHEMES[][2] = {{"http", "http"},     {"https", "https"},
                                           {"socks", "socks5h"}, {"socks5", "socks5h"},
                                           {"socks4", "socks4"}, {"socks4a", "socks4a"}};
  for (size_t at = 0; at < G_N_ELEMENTS(SCHEMES); ++at) {
    if (g_strcmp0(scheme, SCHEMES[at][0]) == 0) return SCHEMES[at][1];
  }
  return NULL;
}

static int look_up_proxy(void* resolver, const char* url, char* proxy, size_t capacity) {
  // Without glib-networking, GIO has no settings at all, not even the environment's.
  if (strcmp(G_OBJECT_TYPE_NAME(resolver), "GDummyProxyResolver") == 0) return 0;
  // GIO refuses some URLs that servers take, such as one with a bare "%".
  g_autofree char* uri =
      g_uri_is_valid(url, G_URI_FLAGS_NONE, NULL)
          ? g_strdup(url)
          : g_uri_escape_string(url, G_URI_RESERVED_CHARS_GENERIC_DELIMITERS, FALSE);
  g_auto(GStrv) choices = g_proxy_resolver_lookup(resolver, uri, NULL, NULL);
  for (char** choice = choices; choice != NULL && *choice != NULL; ++choice) {
    const char* scheme = g_uri_peek_scheme(*choice);
    if (g_strcmp0(scheme, "direct") == 0) {
      proxy[0] = '\0';
      return 1;
    }
    const char* usable = scheme_for_loader(scheme);
    if (usable == NULL) continue;
    const int length = g_snprintf(proxy, capacity, "%s%s", usable, *choice + strlen(scheme));
    return (size_t)length < capacity ? 1 : -1;
  }
  return -1;
}

triptych_code follow_proxy_resolver(triptych_options* options, GProxyResolver* resolver) {
  return triptych_options_set_proxy_callback(options, look_up_proxy, g_object_ref(resolver),
                                             g_object_unref);
}
