triptych_add_library(qt image_provider.cpp qimage.cpp widgets.cpp)
target_link_libraries(triptych_qt PUBLIC triptych::triptych Qt6::Widgets Qt6::Quick)
