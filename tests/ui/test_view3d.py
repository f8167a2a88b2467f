"""The 3D view, judged by its pixels. The last tests run the others again on a virtual display."""

import math
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from matplotlib.colors import rgb_to_hsv
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QImage, QMouseEvent
from PySide6.QtWidgets import QApplication, QDockWidget, QMainWindow

from engine.model.flaw import Flaw, Pit, RiverBottom
from engine.model.grid import Grid
from engine.model.relief import relief_of
from engine.model.units import UnitSystem
from tests.helpers import project_of
from ui.joint_view import JointView
from widgets.view3d import PipeView, SurfaceView
from widgets.view3d._renderer import Renderer, renderer

EXPECTS_OPENGL = os.environ.get("WALLWISE_TEST_OPENGL") == "1"
HOUR = math.pi * 500 / 12
# Viridis at its bright end, a quarter and half of the way down: pits 6, 4.5 and 3 mm deep.
YELLOW, GREEN, TEAL = 54, 122, 177
NO_KEY, NO_BUTTON = Qt.KeyboardModifier.NoModifier, Qt.MouseButton.NoButton


def relief(shape, **more):
    return relief_of(Flaw(shape=shape, od_mm=500, wall_mm=10, **more), clocked=True)


def three_pits(hour, inside=False):
    """The deepest; one downstream of it; and one that is an hour later on the clock."""
    places = ((6, 0, hour), (4.5, 130, hour), (3, 0, (hour + 1) % 12))
    return relief(tuple(Pit(d, 60, 60, start, h * HOUR, inside) for d, start, h in places))


@pytest.fixture
def view(qtbot):
    view = PipeView()
    qtbot.addWidget(view)
    view.resize(640, 440)
    view.show()
    return view


def picture(qtbot, surface, by_opengl=EXPECTS_OPENGL):
    """Hue, saturation and brightness of what is on the screen, left of the colour scale."""

    def is_ready():
        if surface.is_drawn and surface.frame.by_opengl != by_opengl:
            surface.frame = None
            surface.update()
        return surface.is_drawn

    qtbot.waitUntil(is_ready, timeout=60_000)
    image = surface.grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    pixels = np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), image.width(), 4)
    return rgb_to_hsv(pixels[:, :-75, :3] / 255)


def patch(hsv, hue):
    return np.argwhere((np.abs(hsv[..., 0] * 360 - hue) < 6) & (hsv[..., 1] > 0.3))[:, ::-1]


def middle(hsv, hue):
    found = patch(hsv, hue)
    assert len(found) > 150
    return np.median(found, axis=0)


def point_at(surface, x, y, held=NO_BUTTON):
    at = QPointF(x, y)
    QApplication.sendEvent(
        surface, QMouseEvent(QEvent.Type.MouseMove, at, at, NO_BUTTON, held, NO_KEY)
    )
    return surface.readout


@pytest.mark.parametrize("hour, inside", [(3, False), (11.5, False), (6, True)])
def test_pits_are_drawn_where_the_data_has_them(qtbot, view, hour, inside):
    view.show_relief(three_pits(hour, inside), UnitSystem.SI)
    hsv = picture(qtbot, view.surface)
    deepest, downstream, later = (middle(hsv, hue) for hue in (YELLOW, GREEN, TEAL))
    right, down = downstream - deepest
    assert right > 2 * abs(down)
    # With the flow to the right we stand on its right hand. Clockwise, looking downstream, the
    # top of the pipe then comes towards us and its floor goes away.
    right, down = later - deepest
    assert (-down if inside else down) > abs(right)
    assert view.side.currentText() == ("Inside" if inside else "Outside")
    for pixel, words, start, clock in (
        (deepest, "4.00 mm left (60 % lost)", 0, hour),
        (downstream, "5.50 mm left (45 % lost)", 130, hour),
        (later, "7.00 mm left (30 % lost)", 0, (hour + 1) % 12),
    ):
        said, place = point_at(view.surface, *pixel).split(" at ")
        along, time = place.split(" mm, ")
        hours, minutes = map(int, time.split(":"))
        assert said == words
        assert float(along) == pytest.approx(start + 30, abs=12)
        assert hours % 12 + minutes / 60 == pytest.approx(clock, abs=0.1)


def test_a_scan_shows_its_pit_and_its_gap_in_the_users_units(qtbot, view):
    thickness = np.full((1000, 1000), 10.0)
    thickness[700:850, 100:250], thickness[100:300, 500:700] = 5.08, np.nan
    stations = np.arange(1000) * 0.254
    view.show_relief(relief(Grid(stations, stations, thickness)), UnitSystem.US)
    hsv = picture(qtbot, view.surface)
    said = point_at(view.surface, *middle(hsv, YELLOW))
    assert said.startswith("0.200 in left (49 % lost) at 7.")
    gap = view.surface.pixel_of(view.surface.solid.point(50.0, 150.0))
    assert hsv[int(gap.y()), int(gap.x()), 1] < 0.02 < 1 - hsv[int(gap.y()), int(gap.x()), 2]
    assert point_at(view.surface, gap.x(), gap.y()).startswith("No reading at 2.0 in")


def test_a_section_starts_at_the_deepest_point_and_takes_the_near_part_away(qtbot, view):
    view.show_relief(three_pits(3), UnitSystem.SI)
    view.section.setCurrentText("Cut along")
    hsv = picture(qtbot, view.surface)
    assert view.surface.caption == "Section at 3:00: least wall 4.00 mm"
    assert len(patch(hsv, TEAL)) < len(patch(hsv, GREEN)) / 3
    view.section.setCurrentText("Cut round")
    assert view.surface.caption == "Section at 30 mm: least wall 4.00 mm"
    qtbot.mouseDClick(
        view.surface,
        Qt.MouseButton.LeftButton,
        pos=QPoint(*middle(picture(qtbot, view.surface), GREEN).astype(int).tolist()),
    )
    assert view.surface.caption.endswith("least wall 5.50 mm")


def test_exaggeration_deepens_the_picture_and_leaves_the_numbers(qtbot, view):
    view.show_relief(relief((Pit(6, 60, 60),)), UnitSystem.SI)
    walls = []
    for times in (1, 3):
        view.exaggeration.setValue(times)
        hsv = picture(qtbot, view.surface)
        walls.append(len(patch(hsv, TEAL)) / len(patch(hsv, YELLOW)))
        assert point_at(view.surface, *middle(hsv, YELLOW)).startswith("4.00 mm left")
    assert walls[1] > 2 * walls[0]


def test_the_mouse_and_keys_move_it_and_home_brings_it_back(qtbot, view):
    surface = view.surface
    view.show_relief(three_pits(3), UnitSystem.SI)
    home = picture(qtbot, surface)
    qtbot.keyClick(surface, Qt.Key.Key_Right, Qt.KeyboardModifier.ShiftModifier)
    assert middle(picture(qtbot, surface), GREEN) - middle(home, GREEN) == pytest.approx(
        (25, 0), abs=1.5
    )
    qtbot.keyClick(surface, Qt.Key.Key_Plus)
    ratio = len(patch(picture(qtbot, surface), TEAL)) / len(patch(home, TEAL))
    assert ratio == pytest.approx(1.25**2, rel=0.08)
    qtbot.keyClick(surface, Qt.Key.Key_Home)
    qtbot.mousePress(surface, Qt.MouseButton.LeftButton, pos=QPoint(20, 200))
    point_at(surface, 470, 200, Qt.MouseButton.LeftButton)
    turned = picture(qtbot, surface)
    assert middle(turned, GREEN)[0] < middle(turned, YELLOW)[0]
    surface.reset_action.trigger()
    assert np.array_equal(picture(qtbot, surface), home)


def test_it_survives_floating_docking_removing_and_adding(qtbot):
    window, dock, view = QMainWindow(), QDockWidget("3D"), PipeView()
    qtbot.addWidget(window)
    dock.setWidget(view)
    left = Qt.DockWidgetArea.LeftDockWidgetArea
    window.addDockWidget(left, dock)
    window.resize(640, 440)
    window.show()
    for step in (
        lambda: dock.setFloating(True),
        lambda: dock.setFloating(False),
        lambda: (window.removeDockWidget(dock), window.addDockWidget(left, dock), dock.show()),
    ):
        view.show_relief(three_pits(3), UnitSystem.SI)
        step()
        qtbot.wait(20)
        deepest = middle(picture(qtbot, view.surface), YELLOW)
        assert point_at(view.surface, *deepest).startswith("4.00 mm left")


@pytest.mark.parametrize(
    "shape",
    [
        (Pit(10, 9000, 5000), Pit(10, 1, 1, inside=True)),
        (Pit(0, 10),),
        RiverBottom(np.array([0.0, 5, 5, 9]), np.array([1.0, 2, np.nan, 3])),
        Grid(np.zeros(1), np.zeros(1), np.full((1, 1), 12.0)),
        Grid(np.arange(2.0), np.arange(4) * 3 * HOUR, np.array([[5, np.nan, 9, 9]] * 2), True),
    ],
)
def test_odd_shapes_are_drawn_from_every_side_and_cut_to_their_ends(qtbot, view, shape):
    view.resize(420, 260)
    view.show_relief(relief(shape), UnitSystem.SI)
    for side, section, end in np.ndindex(2, 3, 2):
        view.side.setCurrentIndex(side)
        view.section.setCurrentIndex(section)
        view.cut.setValue(end * view.cut.maximum())
        view.surface.frame = None
        view.surface.update()
        qtbot.waitUntil(lambda: view.surface.frame is not None, timeout=60_000)
        assert view.surface.frame.pixels[..., 3].any() or section
        view.grab()


def test_any_surface_is_coloured_read_and_saved(qtbot, tmp_path):
    surface = SurfaceView()
    qtbot.addWidget(surface)
    surface.show()
    x, y = np.indices((21, 21), float)
    stress = np.where((x > 14) & (y > 14), 500.0, 100.0)
    surface.show_surface(np.dstack([x, y, 0 * x]), stress, "Stress (MPa)")
    hot = middle(picture(qtbot, surface), YELLOW)
    assert point_at(surface, *hot) == "Stress (MPa): 500"
    assert surface.value_at(surface.pixel_of(np.array([14.25, 18, 0]))) == pytest.approx(200)
    surface.save(tmp_path / "view.png")
    surface.save(tmp_path / "view.svg")
    saved = QImage(str(tmp_path / "view.png"))
    assert saved.pixelColor(*(2 * hot).astype(int).tolist()).hue() == pytest.approx(YELLOW, abs=6)
    drawing = (tmp_path / "view.svg").read_text(encoding="utf-8")
    assert "Stress (MPa)" in drawing and "<image" in drawing


def test_the_line_workspace_draws_the_selection_only_while_in_view(user, qtbot):
    window = user.window
    joint = window.findChild(JointView) or JointView(window.shell)
    place = {"joint": "7", "width_mm": 30.0, "surface": "external"}
    window.document.start(
        project_of(
            (60, 20, place | {"distance_m": 103.0, "clock_h": 4.0}),
            (30, 20, place | {"distance_m": 110.0, "clock_h": 9.0}),
        )
    )
    user.settle()
    window.document.select(np.array([0]))
    user.settle()
    assert joint.view.relief is None
    user.panels.reveal("3d")
    qtbot.waitUntil(lambda: joint.view.relief is not None)
    surface = joint.view.surface
    said = point_at(surface, *middle(picture(qtbot, surface), YELLOW))
    assert said[:-4] == "4.00 mm left (60 % lost) at 103.01 m, "
    assert "3:53" <= said[-4:] <= "4:07"  # The pit is 13.5 minutes wide.
    window.document.set_units(UnitSystem.US)
    user.settle()
    qtbot.waitUntil(lambda: surface.label == "Wall left (in)")
    user.click(joint.view.whole)
    assert len(surface.solid.wall.relief.pits) == 2
    window.document.select(np.array([], int))
    assert joint.view.relief is None


def test_software_takes_over_with_the_same_picture_when_the_driver_dies(qtbot, view):
    view.show_relief(three_pits(3), UnitSystem.SI)
    before = picture(qtbot, view.surface)
    if EXPECTS_OPENGL:
        renderer().process.kill()
        renderer().process.join()
    after = picture(qtbot, view.surface, by_opengl=False)
    assert (np.abs(after - before)[..., 2] > 0.03).mean() < 0.005
    if trial := renderer().process:  # On a display with no driver, it ends by itself.
        trial.join(60)
        qtbot.keyClick(view.surface, Qt.Key.Key_Plus)
        middle(picture(qtbot, view.surface, by_opengl=False), YELLOW)
    assert renderer().process is None


@pytest.mark.skipif(sys.platform != "linux", reason="the virtual display is Linux's")
@pytest.mark.parametrize(
    "variables, tests",
    [
        ({"WALLWISE_TEST_OPENGL": "1"}, "not (odd_shapes or workspace)"),
        ({"WALLWISE_TEST_OPENGL": "0", "QT_XCB_GL_INTEGRATION": "none"}, "floating or driver"),
    ],
    ids=["opengl", "no-driver"],
)
def test_on_a_virtual_display(variables, tests):
    assert shutil.which("xvfb-run"), "install xvfb, or run: python installers/launch.py test"
    environment = {k: v for k, v in os.environ.items() if k != "WALLWISE_NO_OPENGL"}
    display = ["xvfb-run", "-a", "-n", str(200 + os.getpid() % 500), "-s", "-screen 0 1366x768x24"]
    chosen = f"({tests}) and not virtual_display"
    run = subprocess.run(
        [*display, sys.executable, "-m", "pytest", __file__, "-qx", "-k", chosen],
        env=environment | variables | {"QT_QPA_PLATFORM": "xcb"},
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert run.returncode == 0, run.stdout + run.stderr


def test_the_variable_rules_opengl_out(monkeypatch, qtbot, view):
    monkeypatch.setenv("WALLWISE_NO_OPENGL", "1")
    forced = Renderer("xcb")
    monkeypatch.setattr("widgets.view3d.surface_view.renderer", lambda: forced)
    view.show_relief(three_pits(3), UnitSystem.SI)
    middle(picture(qtbot, view.surface, by_opengl=False), YELLOW)
    assert forced.process is None
