"""Writes a take as binary glTF 2.0: the puppet, a morph target for each action unit, and one animation."""

import io
import json
import struct
from pathlib import Path
from typing import Any

import numpy as np
import scipy
from PIL import Image

from mien.imaging.arrays import Floats
from mien.imaging.atomic import replacing
from mien.mirror.candide import ACTION_UNITS, OPPOSITES
from mien.mirror.puppet import Puppet
from mien.mirror.take import ANGLES, POSITION, SIZE, Take

# Candide's pupils are 0.608 apart, and a person's 63 mm.
_METRES = 0.063 / 0.608
# In metres. One camera cannot measure distance, so the performer is taken to sit about this far from it.
_CAMERA_DISTANCE = 0.5
# The file's header and the headers of its two chunks.
_HEADER_BYTES = 12 + 2 * 8
# glTF's codes for buffer targets and component types.
_ARRAY_BUFFER, _ELEMENT_ARRAY_BUFFER = 34962, 34963
_FLOAT, _UNSIGNED_SHORT = 5126, 5123


class _Buffer:
    """The file's binary chunk, with the buffer views and accessors that describe it."""

    def __init__(self) -> None:
        self.content = bytearray()
        self.views: list[dict[str, int]] = []
        self.accessors: list[dict[str, Any]] = []

    def view(self, content: bytes, target: int | None = None) -> int:
        """Append bytes, padded to a multiple of four, and return the index of their buffer view."""
        place = {"buffer": 0, "byteOffset": len(self.content), "byteLength": len(content)}
        self.views.append(place | ({"target": target} if target else {}))
        self.content += content + bytes(-len(content) % 4)
        return len(self.views) - 1

    def accessor(self, values: Floats, target: int | None = None) -> int:
        """Append (count[, components]) values, and return the index of their accessor."""
        rows = values.astype("<u2" if target == _ELEMENT_ARRAY_BUFFER else "<f4").reshape(len(values), -1)
        self.accessors.append(
            {
                "bufferView": self.view(rows.tobytes(), target),
                "componentType": _UNSIGNED_SHORT if target == _ELEMENT_ARRAY_BUFFER else _FLOAT,
                "count": len(rows),
                "type": "SCALAR" if rows.shape[1] == 1 else f"VEC{rows.shape[1]}",
                "min": rows.min(axis=0).tolist(),
                "max": rows.max(axis=0).tolist(),
            }
        )
        return len(self.accessors) - 1


def write_glb(take: Take, puppet: Puppet, path: Path) -> None:
    """Write the puppet and its animation atomically, in metres and seconds."""
    buffer, picture = _Buffer(), io.BytesIO()
    Image.fromarray(puppet.texture).save(picture, "PNG")
    # Blender clamps a negative weight, so the negative half of a signed unit is a target of its own.
    signed = [ACTION_UNITS.index(name) for name in OPPOSITES]
    targets = np.concatenate([puppet.actions, -puppet.actions[signed]])
    weights = np.maximum(np.hstack([take.actions, -take.actions[:, signed]]), 0)
    primitive = {
        "attributes": {
            "POSITION": buffer.accessor(puppet.vertices * _METRES, _ARRAY_BUFFER),
            "TEXCOORD_0": buffer.accessor(puppet.uv, _ARRAY_BUFFER),
        },
        "indices": buffer.accessor(puppet.triangles.ravel(), _ELEMENT_ARRAY_BUFFER),
        "targets": [{"POSITION": buffer.accessor(unit * _METRES, _ARRAY_BUFFER)} for unit in targets],
        "material": 0,
    }
    shift = (take.poses[:, POSITION] - take.home[POSITION]) * (1, -1) / take.poses[:, SIZE, None] * _METRES
    closer = _CAMERA_DISTANCE * (1 - take.home[SIZE] / take.poses[:, SIZE])
    tracks = {
        "rotation": _quaternions(np.radians(take.poses[:, ANGLES])),
        "translation": np.column_stack([shift, closer]),
        "weights": weights.ravel(),
    }
    times = buffer.accessor(take.times)
    animation = {
        "name": "Take",
        "samplers": [{"input": times, "output": buffer.accessor(values)} for values in tracks.values()],
        "channels": [{"sampler": index, "target": {"node": 0, "path": name}} for index, name in enumerate(tracks)],
    }
    material: dict[str, Any] = {"name": "Face", "doubleSided": True}
    material["pbrMetallicRoughness"] = {"baseColorTexture": {"index": 0}, "metallicFactor": 0, "roughnessFactor": 0.8}
    document: dict[str, Any] = {
        "asset": {"version": "2.0", "generator": "Mien"},
        "scene": 0,
        "scenes": [{"nodes": [0]}],
        "nodes": [{"name": "Face", "mesh": 0}],
        "meshes": [
            {
                "name": "Candide-3",
                "primitives": [primitive],
                "extras": {"targetNames": [*ACTION_UNITS, *OPPOSITES.values()]},
            }
        ],
        "materials": [material],
        "textures": [{"source": 0}],
        "images": [{"bufferView": buffer.view(picture.getvalue()), "mimeType": "image/png"}],
        "animations": [animation],
        "accessors": buffer.accessors,
        "bufferViews": buffer.views,
        "buffers": [{"byteLength": len(buffer.content)}],
    }
    if puppet.photographic:
        material["extensions"] = {"KHR_materials_unlit": {}}
        document["extensionsUsed"] = ["KHR_materials_unlit"]
    text = json.dumps(document).encode()
    text += b" " * (-len(text) % 4)
    with replacing(path) as stream:
        stream.write(struct.pack("<4sII", b"glTF", 2, _HEADER_BYTES + len(text) + len(buffer.content)))
        stream.write(struct.pack("<I4s", len(text), b"JSON") + text)
        stream.write(struct.pack("<I4s", len(buffer.content), b"BIN\0") + buffer.content)


def _quaternions(angles: Floats) -> Floats:
    """Return ``pose.rotation`` as (frames, 4) x, y, z and w, for (frames, 3) yaw, pitch and roll in radians."""
    # Unwrapped, so that the quaternion keeps its sign from frame to frame and players interpolate the short way.
    yaw, pitch, roll = np.unwrap(angles, axis=0).T
    return scipy.spatial.transform.Rotation.from_euler("xyz", np.column_stack([-pitch, yaw, -roll])).as_quat()
