"""Compiled ray casting."""

import math

import numpy as np

from ...arrays import Floats, Ints
from ...compiling.kernel import compiled, linked
from ..scene import BLADE, CONE, SHOOT

Vector = tuple[float, float, float]

_LEAF_SIZE = 3
_MAX_DEPTH = 128  # 63 bits of Morton code, then halving among equal codes
_MISS = (math.inf, 0.0)


@compiled(error_model="numpy")
def build_hierarchy(codes: Ints, low: Floats, high: Floats, links: Ints, boxes: Floats) -> int:
    """Splits primitives, sorted by Morton code, at the highest differing bit. Returns the node count.

    A row of ``links`` becomes (first primitive, count) for a leaf, or (first of two children, 0).
    """
    links[0, 0], links[0, 1] = 0, len(codes)
    node, used = 0, 1
    while node < used:
        first, count = links[node, 0], links[node, 1]
        if count > _LEAF_SIZE:
            lowest, highest = codes[first], codes[first + count - 1]
            left = count // 2 if lowest == highest else 1
            while (codes[first + left] ^ lowest) < (codes[first + left] ^ highest):
                left += 1
            links[used, 0], links[used, 1] = first, left
            links[used + 1, 0], links[used + 1, 1] = first + left, count - left
            links[node, 0], links[node, 1] = used, 0
            used += 2
        node += 1
    for node in range(used - 1, -1, -1):
        first, count = links[node, 0], links[node, 1]
        for axis in range(3):
            least, most = math.inf, -math.inf
            for row in range(first, first + count):
                least, most = min(least, low[row, axis]), max(most, high[row, axis])
            if count == 0:
                least = min(boxes[first, axis], boxes[first + 1, axis])
                most = max(boxes[first, axis + 3], boxes[first + 1, axis + 3])
            boxes[node, axis], boxes[node, axis + 3] = least, most
    return used


@linked(error_model="numpy")
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@linked(error_model="numpy")
def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@linked(error_model="numpy")
def _add(a: Vector, b: Vector, times: float) -> Vector:
    return a[0] + times * b[0], a[1] + times * b[1], a[2] + times * b[2]


@linked(error_model="numpy")
def _hit_flat(offset: Vector, ray: Vector, u: Vector, v: Vector, ellipse: bool) -> tuple[float, float]:
    normal = _cross(u, v)
    facing = _dot(normal, ray)
    if facing == 0:
        return _MISS
    moment = _cross(offset, ray)
    s, t = -_dot(moment, v) / facing, _dot(moment, u) / facing
    if (s * s + t * t > 1) if ellipse else (s < 0 or t < 0 or s + t > 1):
        return _MISS
    return -_dot(offset, normal) / facing, abs(facing) / math.sqrt(_dot(normal, normal))


@linked(error_model="numpy")
def _hit_tube(offset: Vector, ray: Vector, span: Vector, size: Vector, chance: float) -> tuple[float, float]:
    """A cone's outer wall, or if ``size[2]`` is not 0, a needle at the depth that ``chance`` draws."""
    length = math.sqrt(_dot(span, span))
    along, climb = _dot(offset, span) / length, _dot(ray, span) / length
    slope = (size[1] - size[0]) / length
    radius = size[0] + slope * along
    a = 1 - climb * climb * (1 + slope * slope)
    b = _dot(offset, ray) - along * climb - radius * slope * climb
    discriminant = b * b - a * (_dot(offset, offset) - along * along - radius * radius)
    if not discriminant > 0 or a == 0:
        return _MISS
    root = math.sqrt(discriminant)
    distance = (-b - root) / a
    if size[2] == 0:
        along += distance * climb
        if along < 0 or along > length:
            return _MISS
        return distance, root / ((size[0] + slope * along) * math.sqrt(1 + slope * slope))
    cap, other_cap = -along / climb, (length - along) / climb
    distance = max(distance, min(cap, other_cap)) - math.log(1 - chance) / size[2]
    if not distance < min((root - b) / a, max(cap, other_cap)):
        return _MISS
    # Needles face every way, so the cosine of those that are hit has the density 2 cos.
    return distance, math.sqrt(chance * 4096 % 1)


@linked(error_model="numpy")
def _chance(key: int, row: int) -> float:
    """A uniform number fixed by a ray and a primitive, so that no thread holds a random state."""
    bits = np.uint64(key) + np.uint64(row) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(bits >> np.uint64(11)) / 2.0**53


@linked(error_model="numpy")
def _box_entry(
    boxes: Floats, node: int, origin: Vector, inverse: Vector, radius_m: float, spread: float
) -> float:
    """Where a beam's axis enters a box that is grown by the beam's radius at its far corner."""
    far = 0.0
    for axis in range(3):
        far += max(boxes[node, axis + 3] - origin[axis], origin[axis] - boxes[node, axis])
    margin = radius_m + spread * far + 1e-9
    enter, leave = 0.0, math.inf
    for axis in range(3):
        one = (boxes[node, axis] - margin - origin[axis]) * inverse[axis]
        other = (boxes[node, axis + 3] + margin - origin[axis]) * inverse[axis]
        enter, leave = max(enter, min(one, other)), min(leave, max(one, other))
    return enter if enter <= leave else math.inf


@compiled(error_model="numpy", nogil=True)
def trace_beams(
    links: Ints,
    boxes: Floats,
    shapes: Ints,
    geometry: Floats,
    origins: Floats,
    directions: Floats,
    keys: Ints,
    pattern: Floats,
    radius_m: float,
    spread: float,
    depth_m: float,
    ranges_m: Floats,
    rows: Ints,
    cosines: Floats,
) -> None:
    """Walks the hierarchy once per beam, near child first, and fills in the first hit of each of its rays."""
    stack, entries = np.empty(_MAX_DEPTH, np.int64), np.empty(_MAX_DEPTH)
    for beam in range(len(origins)):
        origin = (origins[beam, 0], origins[beam, 1], origins[beam, 2])
        axis = (directions[beam, 0], directions[beam, 1], directions[beam, 2])
        inverse = (1 / axis[0], 1 / axis[1], 1 / axis[2])
        level = math.sqrt(axis[0] ** 2 + axis[1] ** 2)
        side = (axis[1] / level, -axis[0] / level, 0.0) if level > 1e-9 else (1.0, 0.0, 0.0)
        top = _cross(side, axis)
        limit, size = math.inf, 1
        stack[0], entries[0] = 0, 0.0
        while size:
            size -= 1
            if entries[size] >= limit:
                continue
            first, count = links[stack[size], 0], links[stack[size], 1]
            if count == 0:
                one = _box_entry(boxes, first, origin, inverse, radius_m, spread)
                other = _box_entry(boxes, first + 1, origin, inverse, radius_m, spread)
                if max(one, other) < limit:
                    stack[size], entries[size] = first + (other > one), max(one, other)
                    size += 1
                if min(one, other) < limit:
                    stack[size], entries[size] = first + (other <= one), min(one, other)
                    size += 1
                continue
            nearest, farthest = math.inf, 0.0
            for k in range(len(pattern)):
                shift = _add(_add((0.0, 0.0, 0.0), side, pattern[k, 0]), top, pattern[k, 1])
                start, ray = _add(origin, shift, radius_m), _add(axis, shift, spread)
                ray = _add((0.0, 0.0, 0.0), ray, 1 / math.sqrt(_dot(ray, ray)))
                for row in range(first, first + count):
                    a = (geometry[row, 0, 0], geometry[row, 0, 1], geometry[row, 0, 2])
                    b = (geometry[row, 1, 0], geometry[row, 1, 1], geometry[row, 1, 2])
                    c = (geometry[row, 2, 0], geometry[row, 2, 1], geometry[row, 2, 2])
                    offset, shape = _add(start, a, -1.0), shapes[row]
                    if shape in (CONE, SHOOT):
                        chance = _chance(keys[beam] + k, row)
                        distance, cosine = _hit_tube(offset, ray, _add(b, a, -1.0), c, chance)
                    else:
                        if shape != BLADE:
                            b, c = _add(b, a, -1.0), _add(c, a, -1.0)
                        distance, cosine = _hit_flat(offset, ray, b, c, shape == BLADE)
                    if 0 < distance < ranges_m[beam, k]:
                        ranges_m[beam, k], rows[beam, k], cosines[beam, k] = distance, row, cosine
                nearest, farthest = min(nearest, ranges_m[beam, k]), max(farthest, ranges_m[beam, k])
            limit = min(farthest, nearest + depth_m)
