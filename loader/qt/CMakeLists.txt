# triptych_add_moc(<target> <header>...)
function(triptych_add_moc target)
  qt6_wrap_cpp(generated ${ARGN} TARGET ${target})
  set_source_files_properties(${generated} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  target_sources(${target} PRIVATE ${generated})
endfunction()

triptych_add_library(qt_gui
  gui/callbacks.cpp gui/layers.cpp gui/local_urls.cpp gui/network_watch.cpp gui/picture.cpp
  gui/presenter.cpp gui/qimage.cpp gui/resource_guard.cpp gui/sizing.cpp gui/text_geometry.cpp
  gui/text_images.cpp network/http_messages.cpp network/manager_fetcher.cpp network/proxy.cpp
  network/reply_reader.cpp)
target_link_libraries(triptych_qt_gui PUBLIC triptych::triptych Qt6::Gui PRIVATE Qt6::Network)
triptych_add_moc(triptych_qt_gui gui/resource_guard.h gui/text_images.h)

add_library(triptych_qt INTERFACE)
add_library(triptych::qt ALIAS triptych_qt)
set_target_properties(triptych_qt PROPERTIES EXPORT_NAME qt)

# Defines triptych::qt_<name> on the Qt module `module`. `header` is for moc.
function(triptych_add_qt_library name module header)
  triptych_add_library(qt_${name} ${ARGN})
  triptych_add_moc(triptych_qt_${name} ${header})
  target_link_libraries(triptych_qt_${name} PUBLIC triptych::qt_gui Qt6::${module})
  target_link_libraries(triptych_qt INTERFACE triptych::qt_${name})
endfunction()

if(TARGET Qt6::Widgets)
  triptych_add_qt_library(widgets Widgets ${PROJECT_SOURCE_DIR}/include/triptych/qt/image_view.h
    widgets/combo_icon.cpp widgets/image_view.cpp widgets/item_cell.cpp widgets/item_delegate.cpp
    widgets/item_images.cpp widgets/item_prefetcher.cpp widgets/item_requests.cpp widgets/label.cpp
    widgets/label_content.cpp widgets/label_layout.cpp widgets/scrolling.cpp widgets/sight_watch.cpp
    widgets/text_edit_images.cpp widgets/view_hints.cpp widgets/view_images.cpp)
endif()
if(TARGET Qt6::Quick)
  triptych_add_qt_library(quick Quick quick/image_item.h
    quick/image_item.cpp quick/image_node.cpp quick/image_provider.cpp quick/item_sizing.cpp
    quick/qml_module.cpp)
  include(quick/module.cmake)
endif()
