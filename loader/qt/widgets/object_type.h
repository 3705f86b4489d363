#pragma once

#include <QObject>
#include <typeinfo>

// The program's own classes may have been compiled without RTTI, and `dynamic_cast` crashes on
// those.
namespace triptych::qt::detail {

/// Null for such a class.
inline const std::type_info* typeOf(const QObject& object) {
  // Volatile, or the compiler would take it that this is never null.
  const std::type_info* volatile type = &typeid(object);
  return type;
}

/// Null unless the object is exactly a `T`.
template <class T>
T* exactly(QObject* object) {
  const std::type_info* type = object != nullptr ? typeOf(*object) : nullptr;
  return type != nullptr && *type == typeid(T) ? static_cast<T*>(object) : nullptr;
}

}  // namespace triptych::qt::detail
