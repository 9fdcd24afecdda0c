"""A turning ring of shapes on a floor, under a sun that casts shadows."""

import argparse
import math

import pygfx as gfx
from pygfx.renderers.wgpu import PhysicalBasedBloomPass
from rendercanvas.glfw import RenderCanvas, loop

WIDTH, HEIGHT = 640, 360
SHAPES = 8


def shape(index: int) -> gfx.Mesh:
    geometry = gfx.sphere_geometry(0.5, 16, 8) if index % 2 else gfx.box_geometry()
    color = gfx.Color.from_hsv(index / SHAPES, 0.7, 0.9)
    mesh = gfx.Mesh(geometry, gfx.MeshStandardMaterial(color=color, opacity=0.5 if index == 1 else 1))
    angle = math.tau * index / SHAPES
    mesh.local.position = 2.5 * math.cos(angle), 0, 2.5 * math.sin(angle)
    mesh.cast_shadow = True
    return mesh


def scene_around(ring: gfx.Group) -> gfx.Scene:
    sun = gfx.DirectionalLight(cast_shadow=True)
    sun.local.position = 3, 8, 4
    sun.shadow.camera.width = sun.shadow.camera.height = 14
    floor = gfx.Mesh(gfx.box_geometry(12, 0.1, 12), gfx.MeshPhongMaterial())
    floor.local.y = -0.55
    floor.receive_shadow = True
    scene = gfx.Scene()
    scene.add(gfx.Background.from_color("#468"), gfx.AmbientLight(), sun, floor, ring)
    return scene


def render(frames: int, *, bloom: bool) -> None:
    canvas = RenderCanvas(size=(WIDTH, HEIGHT), update_mode="fastest", present_method="screen")
    renderer = gfx.WgpuRenderer(canvas, pixel_ratio=1)
    if bloom:
        renderer.effect_passes = [PhysicalBasedBloomPass(), *renderer.effect_passes]
    ring = gfx.Group()
    ring.add(*map(shape, range(SHAPES)))
    scene = scene_around(ring)
    camera = gfx.PerspectiveCamera(60, WIDTH / HEIGHT)
    camera.local.position = 0, 3, 6
    camera.look_at((0, 0, 0))
    drawn = 0

    def draw() -> None:
        nonlocal drawn
        try:
            ring.local.euler_y += 0.02
            renderer.render(scene, camera)
        except Exception:
            # The canvas only logs an error, and would draw again for ever.
            loop.call_soon(canvas.close)
            raise
        drawn += 1
        if drawn == frames:
            loop.call_soon(canvas.close)

    canvas.request_draw(draw)
    loop.run()
    if drawn < frames:
        raise SystemExit(f"only {drawn} of {frames} frames were drawn")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--frames", type=int, default=30)
    parser.add_argument("--bloom", action="store_true")
    arguments = parser.parse_args()
    render(arguments.frames, bloom=arguments.bloom)
