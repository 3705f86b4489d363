triptych_add_library(triptych
  animation/animator.cpp
  animation/playback.cpp
  api/animation_player.cpp
  api/engine.cpp
  api/engine_lifetime.cpp
  api/fake_fetcher.cpp
  api/image_cache.cpp
  api/image_loader.cpp
  api/image_poller.cpp
  api/load_awaiter.cpp
  api/load_handle.cpp
  api/queue_executor.cpp
  api/request.cpp
  decode/image_decoder.cpp
  delivery/callback_dispatcher.cpp
  delivery/load.cpp
  delivery/load_registry.cpp
  disk/cache_directory.cpp
  disk/disk_cache.cpp
  disk/disk_entry.cpp
  disk/disk_reader.cpp
  disk/disk_writer.cpp
  disk/entry_catalog.cpp
  disk/entry_remover.cpp
  disk/entry_stream.cpp
  disk/old_renderings.cpp
  disk/originals.cpp
  disk/pending_writes.cpp
  disk/removal.cpp
  disk/resized_images.cpp
  disk/shared_limit.cpp
  disk/writable_tier.cpp
  disk/write_queue.cpp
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
  http/redirect_chain.cpp
  http/refusal_history.cpp
  http/response_head.cpp
  http/response_record.cpp
  http/resumption.cpp
  http/retry_policy.cpp
  http/stored_headers.cpp
  http/throttle.cpp
  http/url.cpp
  http/url_host.cpp
  memory/memory_cache.cpp
  network/curl/connections.cpp
  network/curl/curl_failure.cpp
  network/curl/curl_transfer.cpp
  network/curl/curl_transport.cpp
  network/curl/identity.cpp
  network/curl/proxy_sign_in.cpp
  network/curl/transfer_set.cpp
  network/download.cpp
  network/download_outcomes.cpp
  network/downloader.cpp
  network/fetch_buffer.cpp
  network/fetcher_transport.cpp
  network/link_estimator.cpp
  network/rate_limiter.cpp
  network/response_reader.cpp
  network/streaming_fetcher.cpp
  network/streaming_transport.cpp
  pipeline/backpressure.cpp
  pipeline/caches.cpp
  pipeline/image_job.cpp
  pipeline/load_table.cpp
  pipeline/load_task.cpp
  pipeline/pipeline.cpp
  pipeline/previewer.cpp
  pipeline/source_job.cpp
  pipeline/undecoded_bodies.cpp
  request/image_plan.cpp
  request/request_hook.cpp
  request/versions.cpp
  runtime/client_certificate.cpp
  runtime/event_loop.cpp
  runtime/exit_hook.cpp
  runtime/guarded.cpp
  runtime/loader_context.cpp
  runtime/memory_budget.cpp
  runtime/thread_pool.cpp
  runtime/work_queue.cpp
  http/byte_ranges.cpp
  network/response_parts.cpp
  ranges/container_rule.cpp
  ranges/partial_file.cpp
  ranges/range_source.cpp
  ranges/ranged_body.cpp)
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
if(TRIPTYCH_BUILD_C_API)
  add_subdirectory(c)
endif()
if(TRIPTYCH_HAS_GTK)
  add_subdirectory(gtk)
endif()
