import numpy as np
from PySide6.QtCore import QByteArray
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer
from pytest import approx

from gui.widgets.chart import Chart


def test_a_saved_peak_stands_on_the_grid_line_of_its_time(qtbot):
    qtbot.addWidget(chart := Chart("Peak"))
    chart.resize(600, 300)
    chart.show()
    chart.across.ticks = lambda *_: [(15.0, "0:15")]
    chart.upward.ticks = lambda *_: []
    chart.across.setPen("#0000ff")
    chart.across.setGrid(255)
    chart.line("#ff0000").setData([0, 15, 40], [0, 1, 0])
    chart.fit((0, 40), (0, 2))
    image = QImage(600, 300, QImage.Format.Format_RGB32)
    with QPainter(image) as painter:
        QSvgRenderer(QByteArray(chart.svg())).render(painter)
    blue, _, red, _ = np.frombuffer(image.constBits(), np.uint8).reshape(300, 600, 4).T.astype(int)
    xs, ys = np.nonzero(red - blue > 60)
    assert xs[ys == ys.min()].mean() == approx((blue - red)[:, 20:80].sum(axis=1).argmax(), abs=3)
