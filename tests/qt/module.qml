// For qmllint, and for a program that has only the module's plug-in.
import QtQuick
import Triptych

ImageView {
    source: "data:image/png;base64,iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAIAAACQd1PeAAAADElEQVR4nGP4z8AAAAMBAQDJ/pLvAAAAAElFTkSuQmCC"
    fillMode: ImageView.PreserveAspectCrop
    focalPoint: Qt.point(0, 0)
    onStatusChanged: if (status !== ImageView.Loading) Qt.exit(implicitWidth === 1 ? 0 : 1)
}
