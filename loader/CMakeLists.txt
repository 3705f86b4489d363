triptych_add_library(triptych
  animation/animator.cpp
  animation/playback.cpp
  api/animation_player.cpp
  api/fake_fetcher.cpp
  api/image_cache.cpp
  api/image_loader.cpp
  api/image_poller.cpp
  api/load_awaiter.cpp
  api/load_handle.cpp
  api/queue_executor.cpp
  api/request.cpp
  cache/cache_directory.cpp
  cache/disk_entry.cpp
  cache/entry_reader.cpp
  cache/generations.cpp
  cache/http_store.cpp
  cache/image_plan.cpp
  cache/memories.cpp
  cache/memory_cache.cpp
  cache/resized_store.cpp
  delivery/courier.cpp
  delivery/load.cpp
  http/address_rules.cpp
  http/authenticator.cpp
  http/cache_control.cpp
  http/chain_cookies.cpp
  http/content_decoder.cpp
  http/credentials.cpp
  http/decompressors.cpp
  http/digest_challenge.cpp
  http/first_part.cpp
  http/freshness.cpp
  http/header_fields.cpp
  http/http_date.cpp
  http/ip_address.cpp
  http/refusal_history.cpp
  http/response_head.cpp
  http/response_record.cpp
  http/resumption.cpp
  http/retry_policy.cpp
  http/route.cpp
  http/stored_headers.cpp
  http/throttle.cpp
  http/url.cpp
  http/url_host.cpp
  net/connections.cpp
  net/curl_failure.cpp
  net/curl_transfer.cpp
  net/curl_transport.cpp
  net/fetcher_transport.cpp
  net/transfer_set.cpp
  pipeline/arrivals.cpp
  pipeline/commons.cpp
  pipeline/download.cpp
  pipeline/engine.cpp
  pipeline/engine_lifetime.cpp
  pipeline/image_job.cpp
  pipeline/order.cpp
  pipeline/order_book.cpp
  pipeline/pacer.cpp
  pipeline/pipeline.cpp
  pipeline/rate_limits.cpp
  pipeline/response_reader.cpp
  pipeline/source_job.cpp
  pipeline/tiers.cpp
  pipeline/workshop.cpp
  runtime/event_loop.cpp
  runtime/exit_hook.cpp
  runtime/memory_budget.cpp
  runtime/thread_pool.cpp
  runtime/work_queue.cpp
  storage/disk_writer.cpp
  storage/entry_catalog.cpp
  storage/entry_remover.cpp
  storage/pending_writes.cpp
  storage/removal.cpp
  storage/shared_limit.cpp
  storage/spool.cpp
  storage/storage.cpp
  storage/writable_tier.cpp
  storage/write_queue.cpp)
triptych_add_system_sources(triptych_triptych
  WINDOWS system/sockets.cpp system/windows.cpp system/windows_trust.cpp
  POSIX system/sockets.cpp system/openssl_trust.cpp system/posix.cpp
  LINUX system/linux.cpp
  PLAIN_POSIX system/plain_posix.cpp)
set_target_properties(triptych_triptych PROPERTIES OUTPUT_NAME triptych)
target_compile_definitions(triptych_triptych PRIVATE TRIPTYCH_VERSION="${PROJECT_VERSION}")
target_link_libraries(triptych_triptych PUBLIC triptych::cache triptych::codecs)
triptych_find_module(libcurl 7.87)
if(NOT TARGET triptych_module::libcurl)
  message(FATAL_ERROR "Triptych needs the development files of libcurl 7.87 or later")
endif()
triptych_link_modules(triptych libcurl libidn2 zlib)
if(WIN32)
  triptych_link_windows(triptych crypt32 ole32 secur32 shell32 uuid ws2_32)
else()
  triptych_link_modules(triptych libssl libcrypto)
endif()

if(TRIPTYCH_HAS_BROTLI)
  target_compile_definitions(triptych_triptych PRIVATE TRIPTYCH_HAS_BROTLI)
  triptych_link_modules(triptych libbrotlidec)
endif()
if(TRIPTYCH_HAS_ZSTD)
  target_compile_definitions(triptych_triptych PRIVATE TRIPTYCH_HAS_ZSTD)
  triptych_link_modules(triptych libzstd)
endif()

if(TRIPTYCH_HAS_QT)
  add_subdirectory(qt)
endif()
