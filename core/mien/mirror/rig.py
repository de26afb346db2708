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
_POSE_WEIGHTS = {
    **dict.fromkeys(candide.NOSE_MIDLINE, 1.0),
    **dict.fromkeys((*candide.EYE_CORNERS[0], *candide.EYE_CORNERS[1], *candide.NOSTRILS), 0.7),
    **dict.fromkeys(candide.TEMPLES, 0.6),
    **dict.fromkeys(candide.NOSE_WINGS, 0.5),
    **dict.fromkeys(candide.CHEEK_EDGES, 0.4),
}
# The weight of the mesh's depth beside x and y, and a further factor for actions, which are small beside its error.
_DEPTH_WEIGHT, _ACTION_DEPTH_WEIGHT = 1.0, 0.3
# In radians. Beyond these angles a flat view of the face could as well be its mirror image.
_MOST_YAW, _MOST_PITCH = 1.5, 1.2
# The cost of a whole unit, as a distance in the model's units. Those that mimic another unit cost more.
_PRIORS = {"lid_tightener": 0.06, "upper_lid_raiser": 0.012, "eye_closed": 0.004, "jaw_z": 0.1, "jaw_x": 0.03}
_PRIORS |= {"nose_wrinkler": 0.09, "upper_lip": 0.035, "lip_presser": 0.03, "brow_lowerer": 0.04}
_USUAL_PRIOR = 0.015
_SHAPE_PRIOR = 0.03
_SHAPE_LIMIT = 3
# The trackers leave a shut eye about this share open.
_SHUT = 0.25
# An eye is taken to be blinking if it is narrower than this in the model's units, or than this share of the other.
_NARROWEST_OPEN_EYE, _BLINKING_SHARE = 0.05, 0.75
# Calibration allows for an open mouth and a smile. Each action has its prior, and its lowest and highest amount.
_MOUTH_ACTIONS = {
    "jaw_drop": (0.01, 0, 1),
    "upper_lip_raiser": (0.05, 0, 1),
    "lip_stretcher": (0.06, 0, 1),
    "lip_corner_depressor": (0.1, -1, 0),
}
_MOUTH_UNITS = [ACTION_UNITS.index(name) for name in _MOUTH_ACTIONS]
_ACTION_PRIORS = np.array(
    [next((cost for start, cost in _PRIORS.items() if name.startswith(start)), _USUAL_PRIOR) for name in ACTION_UNITS]
)
_NO_BASIS = np.zeros((0, 1, 3))

# Mesh points that both trackers give. Left and right are the subject's.
_NOSE_TIP = 4
_OUTER_EYE_CORNERS = _RIGHT_EYE_CORNER, _LEFT_EYE_CORNER = 33, 263
_RIGHT_LIDS, _LEFT_LIDS = (160, 144), (387, 373)
_LIP_MIDDLES, _MOUTH_CORNERS = (13, 14), (61, 291)
# Weights in ``expressiveness``, beside the mouth's width, which has 1. Lids move least, so they are weighted most.
_OPEN_MOUTH_WEIGHT, _TURN_WEIGHT, _OPEN_EYES_WEIGHT = 2, 0.7, 6
# An eye is fully open at this share of the span of the eyes. A stare must not count as more neutral.
_FULLY_OPEN_EYE = 0.085

# In the model's units. A vertex much further than this from every landmark stays where the shape units put it.
_LANDMARK_REACH = 0.25
# Vertices above this height are the crown, which is scaled by these factors in x, y and z.
_CROWN_HEIGHT, _CROWN_SCALE = 0.5, (0.9, 0.8, 1.0)


@dataclass(frozen=True, eq=False)
class Rig:
    """One person's calibrated model, ready to be fitted to that person's landmarks."""

    vertices: Floats
    """(113, 3): the person's neutral face."""
    at_rest: Floats
    """The parameters that fitted the frames it was calibrated on."""
    picks: Integers
    """Which of the tracker's points are used. The arrays below have a row for each."""
    neutral: Floats
    """(points, 3): the landmarks of the face at rest, in the model's units."""
    basis: Floats
    """(20, points, 3): how each action unit moves them."""
    pose_weights: Floats
    action_weights: Floats
    """Both are (points, 3): the weight of each coordinate in the two stages of the fit."""

    def fit(self, sighting: Sighting, last: Floats | None = None) -> Floats:
        """Return the parameters, laid out as in ``pose``, for one sighting.

        The pose is fitted to the rigid points first, and the action units second. Both start from the ``last``
        parameters if there are any.
        """
        observed = _camera_points(sighting)[self.picks]
        start = _rough_pose(sighting) if last is None else last[:POSE]
        pose = _fit_pose(start, self.neutral, observed, self.pose_weights)
        start = np.concatenate([pose, np.zeros(len(ACTIONS)) if last is None else last[POSE:]])
        priors = np.concatenate([np.zeros(POSE), _ACTION_PRIORS * pose[SCALE]])
        lowest, highest = np.concatenate([pose, candide.LOWEST]), np.concatenate([pose, np.ones(len(ACTIONS))])
        return fit(start, self.neutral, self.basis, observed, self.action_weights, priors, lowest, highest)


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
    observed, start = _median_landmarks(sightings, picks, tied, rigid)

    # An open mouth or a smile must not become the shape of the face.
    basis = np.ascontiguousarray(np.concatenate([SHAPES, ACTIONS[_MOUTH_UNITS]])[:, tied])
    mouth_priors, mouth_lowest, mouth_highest = np.array(list(_MOUTH_ACTIONS.values())).T
    priors = np.r_[np.zeros(POSE), np.full(len(SHAPES), _SHAPE_PRIOR), mouth_priors] * start[SCALE]
    lowest = np.r_[np.full(POSE, -np.inf), np.full(len(SHAPES), -_SHAPE_LIMIT), mouth_lowest]
    highest = np.r_[np.full(POSE, np.inf), np.full(len(SHAPES), _SHAPE_LIMIT), mouth_highest]
    start, weights = np.r_[start, np.zeros(len(basis))], np.tile(axes, (len(tied), 1))
    found = fit(start, VERTICES[tied], basis, observed[: len(tied)], weights, priors, lowest, highest)
    at_rest = np.r_[found[:POSE], np.zeros(len(ACTIONS))]
    at_rest[POSE + np.array(_MOUTH_UNITS)] = found[-len(_MOUTH_UNITS) :]

    shaped = VERTICES + np.tensordot(found[POSE : POSE + len(SHAPES)], SHAPES, 1)
    acted = np.tensordot(at_rest[POSE:], ACTIONS, 1)[tied]
    turn = rotation(*found[:X])
    if not has_depth:
        observed[:, 2] = found[Z] + found[SCALE] * ((shaped[tied] + acted) @ turn[2])
    neutral = (observed - found[X:SCALE]) @ turn / found[SCALE]
    neutral[: len(tied)] -= acted
    actions = np.zeros((len(ACTIONS), len(picks), 3))
    actions[:, : len(tied)] = ACTIONS[:, tied]
    _fit_eyes(neutral, actions, tied)
    moving = (np.abs(actions).sum(axis=(0, 2)) > 0)[:, None] * axes * (1, 1, _ACTION_DEPTH_WEIGHT)
    vertices = _warped_to_landmarks(shaped, tied, neutral[: len(tied)])
    return Rig(vertices, at_rest, picks, neutral, actions, rigid, moving)


def _camera_points(sighting: Sighting) -> Floats:
    """Return the landmarks as (count, 3) pixels, with y up and z towards the viewer. With no depth, z is 0."""
    points = np.zeros((len(sighting.points), 3))
    points[:, : sighting.points.shape[1]] = sighting.points
    return points * (1, -1, -1)


def _rough_pose(sighting: Sighting) -> Floats:
    """Estimate roll, position and scale from the outer corners of the eyes, as a start for the fit."""
    right, left = sighting.at(*_OUTER_EYE_CORNERS)[:, :2]
    pose = np.zeros(POSE)
    model_span = 2 * VERTICES[candide.EYE_CORNERS[0][0], 0]
    pose[ROLL], pose[SCALE] = np.arctan2(*(left - right)[::-1]), np.linalg.norm(left - right) / model_span
    pose[X:Z] = (left + right) / 2 * (1, -1)
    return pose


def _fit_pose(start: Floats, neutral: Floats, observed: Floats, weights: Floats) -> Floats:
    """Fit the pose alone, treating the (count, 3) ``neutral`` points as rigid."""
    highest = np.r_[_MOST_YAW, _MOST_PITCH, np.full(POSE - 2, np.inf)]
    lowest = np.r_[-highest[:SCALE], 1e-3]
    return fit(np.ascontiguousarray(start), neutral, _NO_BASIS, observed, weights, np.zeros(POSE), lowest, highest)


def _median_landmarks(
    sightings: Sequence[Sighting], picks: Integers, tied: list[int], rigid: Floats
) -> tuple[Floats, Floats]:
    """Return the median landmarks of the most neutral third of the sightings, and their pose.

    Each sighting is first aligned to the most neutral one.
    """
    chosen = most_neutral(sightings)
    best = _camera_points(chosen[0])[picks]
    aligned = []
    for sighting in chosen:
        observed = _camera_points(sighting)[picks]
        start = np.r_[0, 0, _rough_pose(chosen[0])[ROLL] - _rough_pose(sighting)[ROLL], best.mean(axis=0), 1]
        centred = observed - observed.mean(axis=0)
        # With no depth, only a turn in the picture's plane can be undone.
        bounds = np.r_[np.full(2, _MOST_YAW * rigid[:, 2].any()), np.full(POSE - 2, np.inf)]
        move = fit(start, centred, _NO_BASIS, best, rigid, np.zeros(POSE), -bounds, bounds)
        aligned.append(move[SCALE] * centred @ rotation(*move[:X]).T + move[X:SCALE])
    observed = np.median(aligned, axis=0)
    return observed, _fit_pose(_rough_pose(chosen[0]), VERTICES[tied], observed[: len(tied)], rigid[: len(tied)])


def most_neutral(sightings: Sequence[Sighting]) -> list[Sighting]:
    """Return the least expressive third of the sightings, the most neutral first."""
    return sorted(sightings, key=expressiveness)[: max(len(sightings) // 3, 1)]


def expressiveness(sighting: Sighting) -> float:
    """Score a sighting. It is lowest for a face that looks at the camera with open eyes and a resting mouth."""

    def distance(first: int, second: int) -> float:
        return float(np.linalg.norm(np.subtract(*sighting.at(first, second)[:, :2])))

    eye_span = distance(*_OUTER_EYE_CORNERS)
    eye_opening = min(distance(*_RIGHT_LIDS), distance(*_LEFT_LIDS), _FULLY_OPEN_EYE * eye_span)
    turn = abs(distance(_NOSE_TIP, _RIGHT_EYE_CORNER) - distance(_NOSE_TIP, _LEFT_EYE_CORNER))
    mouth = _OPEN_MOUTH_WEIGHT * distance(*_LIP_MIDDLES) + distance(*_MOUTH_CORNERS)
    return (mouth + _TURN_WEIGHT * turn - _OPEN_EYES_WEIGHT * eye_opening) / (eye_span + 1e-9)


def _fit_eyes(neutral: Floats, actions: Floats, tied: list[int]) -> None:
    """Make ``eye_closed`` 1 when this person's eye is shut, and open an eye that was shut while it was measured."""
    lids = [
        [[tied.index(vertex) for vertex in lid if vertex in tied] for lid in pair]
        for pair in zip(candide.UPPER_LIDS, candide.LOWER_LIDS, strict=True)
    ]
    openings = [float((neutral[upper, 1] - neutral[lower, 1]).mean()) for upper, lower in lids]
    for unit, (upper, lower), opening in zip(candide.EYE_CLOSED, lids, openings, strict=True):
        wanted = max(opening if opening > _BLINKING_SHARE * max(openings) else max(openings), _NARROWEST_OPEN_EYE)
        neutral[upper, 1] += wanted - opening
        actions[unit] *= (1 - _SHUT) * wanted / (actions[unit, lower, 1] - actions[unit, upper, 1]).mean()


def _warped_to_landmarks(vertices: Floats, tied: list[int], targets: Floats) -> Floats:
    """Move the tied vertices onto their targets, and the others by inverse-distance weighting."""
    distances = np.linalg.norm(vertices[:, None] - vertices[tied], axis=2)
    weights = 1 / (distances**3 + 1e-9)
    total_weights = weights.sum(axis=1, keepdims=True) + 1 / _LANDMARK_REACH**3
    moved = vertices + weights @ (targets - vertices[tied]) / total_weights
    moved[tied] = targets
    # No landmark lies above the temples, so the crown keeps Candide's own dome, standing on the brows.
    crown = VERTICES[:, 1] > _CROWN_HEIGHT
    temples, inner_brows, brow_tops = list(candide.TEMPLES), list(candide.INNER_BROWS), list(candide.BROW_TOPS)
    width = np.ptp(moved[temples, 0]) / np.ptp(VERTICES[temples, 0])
    base = np.array([moved[inner_brows, 0].mean(), moved[brow_tops, 1].mean(), moved[inner_brows, 2].mean()])
    generic_base = 0, VERTICES[brow_tops[0], 1], VERTICES[inner_brows[0], 2]
    moved[crown] = base + (VERTICES[crown] - generic_base) * width * _CROWN_SCALE
    return np.asarray(moved)
