"""Candide-3 shaped to one person and tied to one tracker's landmarks."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mien.face.trackers import Sighting
from mien.imaging.arrays import Floats, Integers
from mien.mirror import candide
from mien.mirror.candide import ACTION_UNITS, ACTIONS, MESH_POINT, SHAPES, VERTICES
from mien.mirror.pose import POSE, ROLL, SCALE, X, Z, fit, rotation

# Mesh points that move little with expression. Candide has no vertex there, but they steady the pose.
_ANCHORS = (
    *(10, 109, 338, 67, 297, 103, 332, 54, 284, 21, 251, 162, 389, 234, 454, 93, 323, 227, 447, 34, 264, 116, 345),
    *(168, 6, 195, 5, 1, 122, 351, 196, 419, 3, 248, 51, 281, 45, 275, 188, 412, 174, 399, 245, 465),
    *(50, 280, 123, 352, 147, 376, 177, 401, 137, 366, 205, 425, 187, 411),
)
# How far each vertex is trusted for the pose. Lids have no say, so a blink cannot move the head.
_POSE_WEIGHTS = {5: 1, 6: 1, 94: 1, 111: 0.7, 112: 0.7, 26: 0.5, 59: 0.5, 29: 0.6, 62: 0.6, 28: 0.4, 61: 0.4}
_POSE_WEIGHTS |= dict.fromkeys((20, 23, 53, 56), 0.7)
_DEPTH_WEIGHT = 1.0
# The cost of a whole unit, as a distance in the model's units. Those that mimic another unit cost more.
_PRIORS = {"lid_tightener": 0.06, "upper_lid_raiser": 0.012, "eye_closed": 0.004, "jaw_z": 0.1, "jaw_x": 0.03}
_PRIORS |= {"nose_wrinkler": 0.09, "upper_lip": 0.035, "lip_presser": 0.03, "brow_lowerer": 0.04}
_USUAL_PRIOR = 0.015
_SHAPE_PRIOR = 0.03
# The trackers leave a shut eye about this share open.
_SHUT = 0.25
_NARROWEST_OPEN_EYE = 0.05
_MOUTH_UNITS = [
    ACTION_UNITS.index(name) for name in ("jaw_drop", "upper_lip_raiser", "lip_stretcher", "lip_corner_depressor")
]
_ACTION_PRIORS = np.array(
    [next((cost for start, cost in _PRIORS.items() if name.startswith(start)), _USUAL_PRIOR) for name in ACTION_UNITS]
)
_NO_BASIS = np.zeros((0, 1, 3))


@dataclass(frozen=True, eq=False)
class Rig:
    vertices: Floats
    """(113, 3): the person's neutral face."""
    at_rest: Floats
    """The parameters that fitted the frames it was calibrated on."""
    picks: Integers
    """Which of the tracker's points are used. The arrays below have a row for each."""
    neutral: Floats
    basis: Floats
    pose_weights: Floats
    action_weights: Floats

    def fit(self, sighting: Sighting, last: Floats | None = None) -> Floats:
        """The pose from the rigid points, and then the action units, starting from ``last`` if there is one."""
        seen = _in_space(sighting)[self.picks]
        start = _rough_pose(sighting) if last is None else last[:POSE]
        pose = _fit_pose(start, self.neutral, seen, self.pose_weights)
        start = np.concatenate([pose, np.zeros(len(ACTIONS)) if last is None else last[POSE:]])
        priors = np.concatenate([np.zeros(POSE), _ACTION_PRIORS * pose[SCALE]])
        lowest, highest = np.concatenate([pose, candide.LOWEST]), np.concatenate([pose, np.ones(len(ACTIONS))])
        return fit(start, self.neutral, self.basis, seen, self.action_weights, priors, lowest, highest)


def calibrate(sightings: Sequence[Sighting]) -> Rig:
    """Fit the shape units to the most neutral of these sightings of one person.

    What the units cannot express is kept as an offset at each landmark, so that a face at rest fits with no action.
    """
    ids, has_depth = sightings[0].ids, sightings[0].points.shape[1] == 3
    tied = [vertex for vertex, point in MESH_POINT.items() if point in ids]
    picks = np.array(
        [ids.index(point) for point in [MESH_POINT[vertex] for vertex in tied] + list(_ANCHORS) * has_depth]
    )
    axes = np.array([1, 1, _DEPTH_WEIGHT * has_depth])
    rigid = np.array([_POSE_WEIGHTS.get(vertex, 0) for vertex in tied] + [1] * (len(picks) - len(tied)))[:, None] * axes
    seen, start = _typical(sightings, picks, tied, rigid)

    # An open mouth or a smile must not become the shape of the face.
    basis = np.ascontiguousarray(np.concatenate([SHAPES, ACTIONS[_MOUTH_UNITS]])[:, tied])
    priors = np.r_[np.zeros(POSE), np.full(len(SHAPES), _SHAPE_PRIOR), 0.01, 0.05, 0.06, 0.1] * start[SCALE]
    lowest = np.r_[np.full(POSE, -np.inf), np.full(len(SHAPES), -3), 0, 0, 0, -1]
    highest = np.r_[np.full(POSE, np.inf), np.full(len(SHAPES), 3), 1, 1, 1, 0]
    start, weights = np.r_[start, np.zeros(len(basis))], np.tile(axes, (len(tied), 1))
    found = fit(start, VERTICES[tied], basis, seen[: len(tied)], weights, priors, lowest, highest)
    at_rest = np.r_[found[:POSE], np.zeros(len(ACTIONS))]
    at_rest[POSE + np.array(_MOUTH_UNITS)] = found[-len(_MOUTH_UNITS) :]

    shaped = VERTICES + np.tensordot(found[POSE : POSE + len(SHAPES)], SHAPES, 1)
    acted = np.tensordot(at_rest[POSE:], ACTIONS, 1)[tied]
    turn = rotation(*found[:X])
    if not has_depth:
        seen[:, 2] = found[Z] + found[SCALE] * ((shaped[tied] + acted) @ turn[2])
    neutral = (seen - found[X:SCALE]) @ turn / found[SCALE]
    neutral[: len(tied)] -= acted
    actions = np.zeros((len(ACTIONS), len(picks), 3))
    actions[:, : len(tied)] = ACTIONS[:, tied]
    _fit_eyes(neutral, actions, tied)
    moving = (np.abs(actions).sum(axis=(0, 2)) > 0)[:, None] * axes * (1, 1, 0.3)
    return Rig(_through(shaped, tied, neutral[: len(tied)]), at_rest, picks, neutral, actions, rigid, moving)


def _in_space(sighting: Sighting) -> Floats:
    points = np.zeros((len(sighting.points), 3))
    points[:, : sighting.points.shape[1]] = sighting.points
    return points * (1, -1, -1)


def _rough_pose(sighting: Sighting) -> Floats:
    right, left = sighting.at(33, 263)[:, :2]
    pose = np.zeros(POSE)
    pose[ROLL], pose[SCALE] = np.arctan2(*(left - right)[::-1]), np.linalg.norm(left - right) / (2 * VERTICES[20, 0])
    pose[X:Z] = (left + right) / 2 * (1, -1)
    return pose


def _fit_pose(start: Floats, neutral: Floats, seen: Floats, weights: Floats) -> Floats:
    # Beyond these angles a flat view of the face could as well be its mirror image.
    highest = np.r_[1.5, 1.2, np.full(POSE - 2, np.inf)]
    lowest = np.r_[-highest[:SCALE], 1e-3]
    return fit(np.ascontiguousarray(start), neutral, _NO_BASIS, seen, weights, np.zeros(POSE), lowest, highest)


def _typical(sightings: Sequence[Sighting], picks: Integers, tied: list[int], rigid: Floats) -> tuple[Floats, Floats]:
    """The median of the most neutral third of the sightings, each brought to the pose of the best; and that pose."""
    chosen = sorted(sightings, key=expressiveness)[: max(len(sightings) // 3, 1)]
    best = _in_space(chosen[0])[picks]
    aligned = []
    for sighting in chosen:
        seen = _in_space(sighting)[picks]
        start = np.r_[0, 0, _rough_pose(chosen[0])[ROLL] - _rough_pose(sighting)[ROLL], best.mean(axis=0), 1]
        centred = seen - seen.mean(axis=0)
        # With no depth, only a turn in the picture's plane can be undone.
        flat = np.r_[np.full(2, 1.5 * rigid[:, 2].any()), np.full(POSE - 2, np.inf)]
        move = fit(start, centred, _NO_BASIS, best, rigid, np.zeros(POSE), -flat, flat)
        aligned.append(move[SCALE] * centred @ rotation(*move[:X]).T + move[X:SCALE])
    seen = np.median(aligned, axis=0)
    return seen, _fit_pose(_rough_pose(chosen[0]), VERTICES[tied], seen[: len(tied)], rigid[: len(tied)])


def expressiveness(sighting: Sighting) -> float:
    """Low for a face that looks at the camera with its eyes open and its mouth at rest."""

    def apart(first: int, second: int) -> float:
        return float(np.linalg.norm(np.subtract(*sighting.at(first, second)[:, :2])))

    eyes = min(apart(160, 144), apart(387, 373), 0.085 * apart(33, 263))
    turned = abs(apart(4, 33) - apart(4, 263))
    return (2 * apart(13, 14) + apart(61, 291) + 0.7 * turned - 6 * eyes) / (apart(33, 263) + 1e-9)


def _fit_eyes(neutral: Floats, actions: Floats, tied: list[int]) -> None:
    """Make ``eye_closed`` 1 when this person's eye is shut, and open an eye that was shut while it was measured."""
    lids = [
        [[tied.index(vertex) for vertex in lid if vertex in tied] for lid in pair]
        for pair in zip(candide.UPPER_LIDS, candide.LOWER_LIDS, strict=True)
    ]
    openings = [float((neutral[upper, 1] - neutral[lower, 1]).mean()) for upper, lower in lids]
    for unit, (upper, lower), opening in zip(candide.EYE_CLOSED, lids, openings, strict=True):
        wanted = max(opening if opening > 0.75 * max(openings) else max(openings), _NARROWEST_OPEN_EYE)
        neutral[upper, 1] += wanted - opening
        actions[unit] *= (1 - _SHUT) * wanted / (actions[unit, lower, 1] - actions[unit, upper, 1]).mean()


def _through(vertices: Floats, tied: list[int], targets: Floats) -> Floats:
    """Move the tied vertices onto their targets, and each other vertex as its neighbours move."""
    distances = np.linalg.norm(vertices[:, None] - vertices[tied], axis=2)
    weights = 1 / (distances**3 + 1e-9)
    moved = vertices + weights @ (targets - vertices[tied]) / (weights.sum(axis=1, keepdims=True) + 1 / 0.25**3)
    moved[tied] = targets
    # No landmark lies above the temples, so the crown keeps Candide's own dome, standing on the brows.
    crown = VERTICES[:, 1] > 0.5
    width = np.ptp(moved[[29, 62], 0]) / np.ptp(VERTICES[[29, 62], 0])
    foot = np.array([moved[[17, 50], 0].mean(), moved[[16, 49], 1].mean(), moved[[17, 50], 2].mean()])
    moved[crown] = foot + (VERTICES[crown] - (0, VERTICES[16, 1], VERTICES[17, 2])) * width * (0.9, 0.8, 1.0)
    return np.asarray(moved)
