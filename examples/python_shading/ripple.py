"""A shading as a plain function, from a point of the unit square to red, green and blue."""

import math


def ripple(x: float, y: float) -> tuple[float, float, float]:
    radius = math.hypot(x - 0.5, y - 0.5)
    wave = 0.5 + 0.5 * math.cos(18 * radius)
    return wave * x, 0.3 + 0.5 * wave, max(0.2, 1 - radius)
