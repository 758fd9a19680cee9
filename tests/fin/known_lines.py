"""A rig's steady image with its true centrelines, for tests of what comes after the tracing."""

from dataclasses import replace

import numpy as np

from irwire.simulate.fin import film
from irwire.thermography import Centreline, Centrelines, SteadyImage, SteadyImages
from irwire.thermography.imaging.frames.pixels import pixel_noise


def image_of(kelvin):
    nowhere = np.zeros(kelvin.shape, dtype=bool)
    return SteadyImage(kelvin, nowhere, nowhere, pixel_noise(kelvin), None, None)


def true_scene(setup):
    """The image, the centrelines, and for each wire the true position and rise at each point."""
    setup = replace(setup, frames=1, camera=replace(setup.camera, noise=setup.camera.noise / 3))
    kelvin, lines, truths = film(setup, 1)[0].astype(float), [], []
    for index, wire in enumerate(setup.wires):
        position = np.linspace(0, wire.length, 3000)
        points = setup.centreline(index, position)
        inside = np.logical_and.accumulate(
            np.all((points >= 0) & (points <= np.array(kelvin.shape[::-1]) - 1), 1)
        )
        arc = np.r_[0, np.cumsum(np.linalg.norm(np.diff(points[inside], axis=0), axis=1))]
        *place, position = (np.interp(np.arange(arc[-1]), arc, v[inside]) for v in (*points.T, position))
        width, blur = wire.breadth / setup.camera.pixel_size, np.hypot(setup.camera.blur, 0.5)
        lines.append(Centreline(np.column_stack(place), width, blur, base_seen=True))
        grid, rises = setup.warm(index)
        truths.append((position, np.interp(position, grid, rises[0])))
    return SteadyImages((image_of(kelvin),)), Centrelines((tuple(lines),)), truths
