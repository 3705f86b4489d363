// runs_qml IMPORT_PATH FILE: a program that knows nothing of Triptych.

#include <QGuiApplication>
#include <QQmlApplicationEngine>

int main(int argc, char** argv) {
  const QGuiApplication application(argc, argv);
  if (argc != 3) return 2;
  QQmlApplicationEngine engine;
  engine.addImportPath(argv[1]);
  engine.load(QString(argv[2]));
  return engine.rootObjects().empty() ? 1 : QGuiApplication::exec();
}
