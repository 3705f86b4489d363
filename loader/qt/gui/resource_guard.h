#pragma once

#include <QTextDocument>

namespace triptych::qt::detail {

/// Keeps a document from reading files. A document asks its parent for each resource that it was
/// not given, and goes to the file system only if that has none. So this stands between the
/// document and its parent, and has something useless for every name.
class ResourceGuard : public QObject {
  Q_OBJECT

 public:
  static void protect(QTextDocument& document);

  Q_INVOKABLE QVariant loadResource(int type, const QUrl& name);

 private:
  using QObject::QObject;
};

}  // namespace triptych::qt::detail
