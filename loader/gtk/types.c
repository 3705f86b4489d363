#include "triptych/gtk.h"

G_DEFINE_QUARK(triptych_gtk_error, triptych_gtk_error)

G_DEFINE_ENUM_TYPE(TriptychGtkError, triptych_gtk_error,
                   G_DEFINE_ENUM_VALUE(TRIPTYCH_GTK_ERROR_INVALID_ARGUMENT, "invalid-argument"),
                   G_DEFINE_ENUM_VALUE(TRIPTYCH_GTK_ERROR_INVALID_URL, "invalid-url"),
                   G_DEFINE_ENUM_VALUE(TRIPTYCH_GTK_ERROR_NETWORK, "network"),
                   G_DEFINE_ENUM_VALUE(TRIPTYCH_GTK_ERROR_TIMEOUT, "timeout"),
                   G_DEFINE_ENUM_VALUE(TRIPTYCH_GTK_ERROR_TLS, "tls"),
                   G_DEFINE_ENUM_VALUE(TRIPTYCH_GTK_ERROR_HTTP, "http"),
                   G_DEFINE_ENUM_VALUE(TRIPTYCH_GTK_ERROR_UNSUPPORTED, "unsupported"),
                   G_DEFINE_ENUM_VALUE(TRIPTYCH_GTK_ERROR_CORRUPT, "corrupt"),
                   G_DEFINE_ENUM_VALUE(TRIPTYCH_GTK_ERROR_TOO_LARGE, "too-large"),
                   G_DEFINE_ENUM_VALUE(TRIPTYCH_GTK_ERROR_NOT_CACHED, "not-cached"),
                   G_DEFINE_ENUM_VALUE(TRIPTYCH_GTK_ERROR_BLOCKED, "blocked"),
                   G_DEFINE_ENUM_VALUE(TRIPTYCH_GTK_ERROR_IO, "io"))

G_DEFINE_ENUM_TYPE(TriptychGtkCachePolicy, triptych_gtk_cache_policy,
                   G_DEFINE_ENUM_VALUE(TRIPTYCH_GTK_CACHE_POLICY_DEFAULT, "default"),
                   G_DEFINE_ENUM_VALUE(TRIPTYCH_GTK_CACHE_POLICY_REVALIDATE, "revalidate"),
                   G_DEFINE_ENUM_VALUE(TRIPTYCH_GTK_CACHE_POLICY_RELOAD, "reload"),
                   G_DEFINE_ENUM_VALUE(TRIPTYCH_GTK_CACHE_POLICY_CACHE_ONLY, "cache-only"),
                   G_DEFINE_ENUM_VALUE(TRIPTYCH_GTK_CACHE_POLICY_IGNORE_SERVER_RULES,
                                       "ignore-server-rules"))

G_DEFINE_ENUM_TYPE(TriptychGtkFit, triptych_gtk_fit,
                   G_DEFINE_ENUM_VALUE(TRIPTYCH_GTK_FIT_FILL, "fill"),
                   G_DEFINE_ENUM_VALUE(TRIPTYCH_GTK_FIT_CONTAIN, "contain"),
                   G_DEFINE_ENUM_VALUE(TRIPTYCH_GTK_FIT_COVER, "cover"),
                   G_DEFINE_ENUM_VALUE(TRIPTYCH_GTK_FIT_SCALE_DOWN, "scale-down"))

G_DEFINE_ENUM_TYPE(TriptychGtkStatus, triptych_gtk_status,
                   G_DEFINE_ENUM_VALUE(TRIPTYCH_GTK_STATUS_EMPTY, "empty"),
                   G_DEFINE_ENUM_VALUE(TRIPTYCH_GTK_STATUS_LOADING, "loading"),
                   G_DEFINE_ENUM_VALUE(TRIPTYCH_GTK_STATUS_READY, "ready"),
                   G_DEFINE_ENUM_VALUE(TRIPTYCH_GTK_STATUS_FAILED, "failed"))

void triptych_gtk_init(void) {
  g_type_ensure(TRIPTYCH_GTK_TYPE_LOADER);
  g_type_ensure(TRIPTYCH_GTK_TYPE_PAINTABLE);
  g_type_ensure(TRIPTYCH_GTK_TYPE_PICTURE);
}
