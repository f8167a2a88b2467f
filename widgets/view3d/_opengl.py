"""Drawing by OpenGL into an offscreen buffer. Only the drawing process imports this."""

import sys
from typing import Any

import numpy as np
from PySide6.QtGui import (
    QGuiApplication,
    QImage,
    QMatrix4x4,
    QOffscreenSurface,
    QOpenGLContext,
    QVector3D,
)
from PySide6.QtOpenGL import (
    QOpenGLBuffer,
    QOpenGLFramebufferObject,
    QOpenGLShader,
    QOpenGLShaderProgram,
    QOpenGLTexture,
)

from widgets.view3d import _software
from widgets.view3d._camera import Camera
from widgets.view3d._mesh import AMBIENT, GAP_RGB, LIGHT, SHEEN, STEEL_RGB, Scene, sheet

_GL_TRIANGLES, _GL_FLOAT, _GL_DEPTH_TEST, _GL_COLOUR_AND_DEPTH = 0x4, 0x1406, 0xB71, 0x4100
_VERTEX = """
attribute highp vec3 point;
attribute highp vec3 normal;
attribute highp vec2 value;
uniform highp mat4 view;
uniform highp vec3 light;
varying highp vec3 paint;
void main() {
    gl_Position = view * vec4(point, 1.0);
    paint = vec3(value, abs(dot(normal, light)));
}"""
_FRAGMENT = f"""
uniform sampler2D colours;
varying highp vec3 paint;
void main() {{
    highp vec3 colour = texture2D(colours, vec2(paint.x / max(paint.y, 0.5), 0.5)).rgb;
    if (paint.y < 0.5) colour = vec3{GAP_RGB} / 255.0;
    if (paint.y < -0.5) colour = vec3{STEEL_RGB} / 255.0;
    colour *= mix({AMBIENT}, 1.0, paint.z);
    gl_FragColor = vec4(mix(colour, vec3(1.0), {SHEEN} * pow(paint.z, 6.0)), 1.0);
}}"""


def serve(pipe: Any, platform: str) -> None:
    """Say True once a trial picture is right; then answer each request with its pixels."""
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.kernel32.SetErrorMode(0x8003)  # A driver's crash opens no dialog.
    application = QGuiApplication(["wallwise", "-platform", platform])
    painter = _Painter()
    _require(painter.draws_as_software_does(), "its trial picture is wrong")
    pipe.send(True)
    while application:
        scene, *view = pipe.recv()
        if scene:
            painter.load(scene)
        pipe.send_bytes(painter.draw(*view).reshape(-1))


def _require(condition: object, fault: str) -> None:
    if not condition:
        raise RuntimeError(fault)


class _Painter:
    def __init__(self) -> None:
        self._context, self._surface = QOpenGLContext(), QOffscreenSurface()
        _require(self._context.create(), "there is no driver")
        self._surface.setFormat(self._context.format())
        self._surface.create()
        _require(self._context.makeCurrent(self._surface), "there is no surface to draw on")
        _require(QOpenGLFramebufferObject.hasOpenGLFramebufferObjects(), "the driver is too old")
        self._gl, self._program = self._context.functions(), QOpenGLShaderProgram()
        program, kinds = self._program, QOpenGLShader.ShaderTypeBit
        program.addShaderFromSourceCode(kinds.Vertex, _VERTEX)
        program.addShaderFromSourceCode(kinds.Fragment, _FRAGMENT)
        _require(program.link() and program.bind(), program.log())
        self._buffer = QOpenGLBuffer()
        _require(self._buffer.create() and self._buffer.bind(), "there is no vertex buffer")

    def draws_as_software_does(self) -> bool:
        x, y = np.indices((5, 5), float)
        mesh = sheet(np.dstack([x, y, 2 * (y % 2)]), x + 2 * y)
        ramp = np.arange(256)
        scene = Scene(mesh, (0, 12), np.column_stack([ramp, 255 - ramp, ramp // 2]))
        view = (Camera.facing(mesh.points, 20, 30), 64, 48)
        self.load(scene)
        error = np.abs(self.draw(*view).astype(int) - _software.draw(scene, *view)).max(axis=2)
        return bool((error > 8).mean() < 0.03)

    def load(self, scene: Scene) -> None:
        mesh = scene.mesh
        low, high = mesh.points.min(axis=0), mesh.points.max(axis=0)
        self._middle, self._radius = (low + high) / 2, 0.51 * np.linalg.norm(high - low) + 1e-9
        corners = np.empty((len(mesh.faces), 3, 8), np.float32)
        corners[..., :3] = (mesh.points - self._middle)[mesh.faces]
        corners[..., 3:6] = mesh.normals[:, None]
        corners[..., 6], corners[..., 7] = scene.levels[mesh.faces], mesh.known[mesh.faces]
        self._count = 3 * len(mesh.faces)
        self._buffer.allocate(corners.tobytes(), corners.nbytes)
        for name, first, size in (("point", 0, 3), ("normal", 3, 3), ("value", 6, 2)):
            location = self._program.attributeLocation(name)
            self._program.enableAttributeArray(location)
            self._program.setAttributeBuffer(location, _GL_FLOAT, 4 * first, size, 32)
        colours = scene.colours.astype(np.uint8).tobytes()
        self._texture = QOpenGLTexture(QImage(colours, 256, 1, QImage.Format.Format_RGB888))
        self._texture.setMinMagFilters(QOpenGLTexture.Filter.Nearest, QOpenGLTexture.Filter.Nearest)
        self._texture.setWrapMode(QOpenGLTexture.WrapMode.ClampToEdge)

    def draw(self, camera: Camera, width: int, height: int) -> np.ndarray:
        gl, program = self._gl, self._program
        target = QOpenGLFramebufferObject(width, height, QOpenGLFramebufferObject.Attachment.Depth)
        _require(target.isValid() and target.bind(), "there is no frame buffer")
        scale, view = 2 * camera.scale((width, height)), np.eye(4)
        view[:3, :3] = camera.axes * [[scale / width], [scale / height], [-1 / self._radius]]
        view[:2, 3] = view[:2, :3] @ (self._middle - camera.centre)
        program.setUniformValue(program.uniformLocation("view"), QMatrix4x4(*view.ravel()))
        program.setUniformValue(program.uniformLocation("light"), QVector3D(*LIGHT @ camera.axes))
        self._texture.bind()
        gl.glViewport(0, 0, width, height)
        gl.glEnable(_GL_DEPTH_TEST)
        gl.glClearColor(0, 0, 0, 0)
        gl.glClear(_GL_COLOUR_AND_DEPTH)
        gl.glDrawArrays(_GL_TRIANGLES, 0, self._count)
        image = target.toImage().convertToFormat(QImage.Format.Format_RGBA8888_Premultiplied)
        target.release()
        _require(self._context.isValid() and not gl.glGetError(), "the driver reports an error")
        return np.frombuffer(image.constBits(), np.uint8).reshape(height, width, 4).copy()
