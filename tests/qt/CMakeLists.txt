triptych_add_suite(qt
  adapter_test.cpp image_view_test.cpp item_images_test.cpp label_test.cpp layouts_test.cpp
  manager_test.cpp proxy_test.cpp rich_text_test.cpp seeded_use_test.cpp
  LINK triptych::qt Qt6::Network)
# The suite runs at a pixel ratio of 2 unless it is told otherwise.
add_test(NAME Qt.AllAtPixelRatio1 COMMAND qt_tests)
set_tests_properties(Qt.AllAtPixelRatio1 PROPERTIES LABELS qt TIMEOUT 300 COST 20
                     ENVIRONMENT QT_SCALE_FACTOR=1)

# The rest use parts that a shared library does not export.
if(BUILD_SHARED_LIBS)
  return()
endif()
target_sources(qt_tests PRIVATE sizing_test.cpp)
triptych_add_suite(qt_network on_qt_network.cpp PREFIX OnQt.
                   LINK http_test_objects triptych::qt_gui Qt6::Network)

if(NOT TARGET triptych::qt_quick)
  return()
endif()
target_sources(qt_tests PRIVATE image_provider_test.cpp quick_test.cpp)

# Effects need a graphics card, which Mesa imitates. Under a sanitizer, Mesa's own leaks would show.
find_program(TRIPTYCH_XVFB_RUN xvfb-run)
if(TRIPTYCH_XVFB_RUN AND NOT TRIPTYCH_SANITIZE)
  add_test(NAME Qt.QuickWithOpenGl
           COMMAND ${TRIPTYCH_XVFB_RUN} -a $<TARGET_FILE:qt_tests> --gtest_filter=Quick*)
  set_tests_properties(Qt.QuickWithOpenGl PROPERTIES LABELS qt TIMEOUT 300 COST 20
                       ENVIRONMENT "TRIPTYCH_TEST_OPENGL=1;LIBGL_ALWAYS_SOFTWARE=1")
endif()

set(module_test ${PROJECT_BINARY_DIR}/qml ${CMAKE_CURRENT_SOURCE_DIR}/module.qml)
add_executable(runs_qml runs_qml.cpp)
target_link_libraries(runs_qml PRIVATE Qt6::Quick)
add_test(NAME QmlModule.LoadsAsAPlugIn COMMAND runs_qml ${module_test})
add_test(NAME QmlModule.IsKnownToQmllint COMMAND Qt6::qmllint -I ${module_test})
set_tests_properties(QmlModule.LoadsAsAPlugIn QmlModule.IsKnownToQmllint PROPERTIES
  LABELS qt TIMEOUT 60 FAIL_REGULAR_EXPRESSION "Warning"
  ENVIRONMENT "QT_QPA_PLATFORM=offscreen;XDG_CACHE_HOME=${CMAKE_CURRENT_BINARY_DIR}/qml_cache")
