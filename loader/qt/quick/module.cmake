# Makes qml/Triptych in the build directory: a qmldir, the types for qmllint and editors, and a plug-in.
# qt_add_qml_module would add resource libraries to triptych::qt_quick, which pkg-config cannot name.
set(module_dir ${PROJECT_BINARY_DIR}/qml/Triptych)
set(header ${CMAKE_CURRENT_LIST_DIR}/image_item.h)
configure_file(${CMAKE_CURRENT_LIST_DIR}/qmldir ${module_dir}/qmldir COPYONLY)

# The descriptions of the classes that ours derive from, wherever this Qt keeps them.
set(libraries ${QT6_INSTALL_PREFIX}/${QT6_INSTALL_LIBS})
set(data ${QT6_INSTALL_PREFIX}/${QT6_INSTALL_ARCHDATA})
foreach(module core qml quick)
  file(GLOB found ${libraries}/metatypes/qt6${module}_*.json ${data}/metatypes/qt6${module}_*.json)
  list(APPEND foreign_types ${found})
endforeach()
list(JOIN foreign_types "," foreign_types)

add_custom_command(OUTPUT ${module_dir}/triptych.qmltypes DEPENDS ${header} VERBATIM
  COMMAND Qt6::moc --output-json ${header} -o qml_types.moc
          "-I$<JOIN:$<TARGET_PROPERTY:triptych_qt_quick,INCLUDE_DIRECTORIES>,;-I>"
  COMMAND Qt6::moc --collect-json qml_types.moc.json -o qml_types.json
  COMMAND Qt6::qmltyperegistrar --import-name=Triptych --major-version=1 --minor-version=0
          --foreign-types=${foreign_types} --generate-qmltypes=${module_dir}/triptych.qmltypes
          -o qml_types.unused qml_types.json
  COMMAND_EXPAND_LISTS)

add_library(triptych_qml MODULE quick/qml_plugin.cpp ${module_dir}/triptych.qmltypes)
triptych_build_on_demand(triptych_qml)
target_include_directories(triptych_qml PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(triptych_qml PRIVATE triptych::qt_quick)
triptych_add_moc(triptych_qml quick/qml_plugin.h)
set_target_properties(triptych_qml PROPERTIES
  LIBRARY_OUTPUT_DIRECTORY $<1:${module_dir}>
  CXX_VISIBILITY_PRESET hidden
  INSTALL_RPATH ${TRIPTYCH_ORIGIN}/../../..)
