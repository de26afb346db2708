"""Averages the London Set into a face, two ears and a neck that are nobody's.

Each part is aligned by its own points and then by optical flow to the running mean, which keeps the mean sharp.
"""

import csv
from pathlib import Path

import cv2
import numpy as np
from sample_canvas import PUPILS, SHAPE, curve, filled, mixed

from mien.imaging import read_photo
from mien.imaging.arrays import Floats, Points
from mien.imaging.box import Box
from mien.imaging.planes import blurred, smoothstep
from mien.imaging.poisson import membrane
from mien.imaging.warps import Spline

# Nothing comes from fewer than eight people. Ears differ so much that only those most like the mean are kept.
EARS_KEPT = 12
# Added to levels before their logarithm, so that noise in the shadows counts for little.
LIFT = 40
FLOW_ROUNDS = 3

# Indices into the set's templates, from the picture's left to its right.
FACE = [*range(146), 157, 179, 180, 181, 182]
EARS = ([109, 115, 116, 117, 118, 119, 111], [112, 120, 121, 122, 123, 124, 114])
BESIDE_EARS = ([110, 125, 134, 18], [113, 133, 144, 27])
JAW = [109, 110, 111, *range(125, 134), 114, 113, 112]
CHIN = [128, 129, 130, 106]

# The templates stop at the chin, so these are model-labelled, in each photo's pixels. In pairs: where the neck starts
# to widen, where the collar crosses the shoulders, and the collarbones' outer ends. Last is the notch between those.
NECKS = {
    "002": ((528, 1027), (860, 1030), (452, 1135), (1005, 1140), (459, 1208), (996, 1218), (698, 1216)),
    "007": ((499, 1014), (837, 1024), (387, 1086), (938, 1107), (385, 1151), (925, 1167), (656, 1172)),
    "027": ((527, 948), (830, 952), (424, 1041), (920, 1052), (419, 1132), (918, 1153), (659, 1167)),
    "032": ((530, 1040), (848, 1013), (425, 1146), (979, 1110), (417, 1216), (974, 1199), (686, 1208)),
    "081": ((516, 1026), (831, 1013), (427, 1114), (927, 1102), (434, 1195), (920, 1191), (689, 1213)),
    "083": ((529, 991), (833, 1006), (450, 1073), (900, 1079), (435, 1164), (912, 1176), (669, 1197)),
    "086": ((508, 1019), (829, 1020), (393, 1092), (955, 1094), (416, 1183), (954, 1186), (668, 1207)),
    "090": ((539, 974), (845, 973), (424, 1072), (951, 1057), (421, 1167), (946, 1160), (685, 1201)),
    "094": ((518, 1048), (848, 1043), (413, 1126), (967, 1125), (409, 1210), (960, 1196), (688, 1216)),
    "112": ((507, 1020), (841, 1020), (405, 1096), (930, 1109), (401, 1198), (916, 1211), (660, 1215)),
    "122": ((500, 1012), (875, 1012), (431, 1092), (943, 1081), (443, 1190), (936, 1190), (686, 1206)),
    "126": ((513, 1004), (847, 983), (417, 1075), (934, 1047), (437, 1197), (929, 1178), (684, 1214)),
    "139": ((555, 979), (886, 963), (489, 1065), (982, 1026), (493, 1150), (987, 1145), (719, 1174)),
}
NECK = ((454, 1112), (802, 1112), (335, 1232), (921, 1232), (332, 1332), (924, 1332), (628, 1350))
NECK_SIDES = (
    ((440, 900), (452, 1010), (455, 1100), (436, 1160), (385, 1203), (290, 1252)),
    ((816, 900), (804, 1010), (801, 1100), (820, 1160), (871, 1203), (966, 1252)),
)


class Sitter:
    """One neutral photo of the set, with its template."""

    def __init__(self, london: Path, name: str) -> None:
        path = london / "neutral" / f"{name}_03.jpg"
        self.pixels = read_photo(path).pixels
        self.template: Points = np.loadtxt(path.with_suffix(".tem"), skiprows=1, max_rows=189)

    def upright_template(self) -> Points:
        """The template, moved so that its pupils are the portrait's."""
        points, pupils = self.template @ (1, 1j), PUPILS @ (1, 1j)
        moved = (points - points[0]) * (pupils[1] - pupils[0]) / (points[1] - points[0]) + pupils[0]
        return np.column_stack([moved.real, moved.imag])

    def warped(self, own: Points, wanted: Points, box: Box) -> Floats:
        """Log levels over a box of the portrait, with the photo's ``own`` points at the ``wanted`` ones."""
        places = Spline(wanted, own, 0.001).over(box, 160)
        view = cv2.remap(self.pixels, places, None, cv2.INTER_LANCZOS4, None, cv2.BORDER_REPLICATE)
        return np.asarray(np.log(view + np.float32(LIFT)))


def averaged_skin(london: Path) -> tuple[Floats, Points]:
    """Return the levels of head, ears and neck, carried on past their outline, and the mean template."""
    rows = list(csv.DictReader((london / "people.csv").read_text().splitlines()))
    everyone = {row["face_id"]: Sitter(london, row["face_id"]) for row in rows}
    women = [everyone[row["face_id"]] for row in rows if row["face_gender"] == "female"]
    template = np.mean([woman.upright_template() for woman in women], axis=0)
    face, head = _face(women, template), head_mask(template)
    skin = mixed(_neck(everyone, template, face), _extended(face, head, 5), head)
    # The men's sideburns must stay out of the cheeks.
    off_face = smoothstep(blurred(head, 6), 0.88, 0.35)
    for ear, beside in zip(EARS, BESIDE_EARS, strict=True):
        mask = ear_mask(template, ear)
        average = _extended(_ear(list(everyone.values()), template, ear + beside, face), np.maximum(mask, head), 2)
        skin = mixed(skin, average, smoothstep(blurred(mask, 7), 0.02, 0.3) * off_face)
    return np.exp(skin) - LIFT, template


def head_mask(template: Points) -> Floats:
    crown = curve(((925, 520), (860, 290), (628, 180), (395, 290), (330, 520)))
    return filled(np.vstack([curve(template[JAW], 200), crown]), 1.2)


def ear_mask(template: Points, ear: list[int]) -> Floats:
    root = template[ear[::-6]] + np.sign(PUPILS.mean(axis=0) - template[ear[0]]) * (8, 0)
    outline = template[ear]
    # The template cuts the lobe off square.
    outline[-2:] += ((0, -2), (0, -7))
    lobe = outline[-2:].mean(axis=0) + np.array([0, 7])
    return filled(np.vstack([curve(np.insert(outline, -1, lobe, axis=0)), root]), 1.3)


def neck_mask() -> Floats:
    left, right = (curve(side) for side in NECK_SIDES)
    return filled(np.vstack([left, (left[-1, 0], SHAPE[0]), (right[-1, 0], SHAPE[0]), right[::-1]]), 1.5)


def _face(women: list[Sitter], template: Points) -> Floats:
    box = Box(270, 150, 990, 1130)
    views = [woman.warped(woman.template[FACE], template[FACE], box) for woman in women]
    # Flow would pull the jaw towards whatever is behind it, so it moves only the features.
    features = filled(template[[71, 73, 80, 82, 93, 106, 87]], 25)[box.slices]
    return _on_canvas(np.mean(_registered(views, 2.5, smoothstep(features, 0.02, 0.4)), axis=0), box)


def _ear(sitters: list[Sitter], template: Points, indices: list[int], face: Floats) -> Floats:
    box = Box.around(template[indices[:7]]).padded(40)
    inside = ear_mask(template, indices[:7])[box.slices]
    views = [sitter.warped(sitter.template[indices], template[indices], box) for sitter in sitters]
    for count in (len(views) // 2, EARS_KEPT):
        views = _registered(views, 3, np.ones_like(inside))
        mean = _contrast(np.mean(views, axis=0)).astype(np.float32)
        views = sorted(views, key=lambda view: np.sum(inside * np.square(_contrast(view) - mean)))[:count]
    ear = _on_canvas(np.mean(_registered(views, 2, np.ones_like(inside)), axis=0), box)
    return _toned(ear, face, ear_mask(template, indices[:7]))


def _neck(everyone: dict[str, Sitter], template: Points, face: Floats) -> Floats:
    box, wanted = Box(250, 880, 1010, SHAPE[0]), np.vstack([template[CHIN], NECK])
    views = [
        everyone[name].warped(np.vstack([everyone[name].template[CHIN], points]), wanted, box)
        for name, points in NECKS.items()
    ]
    views = _registered(views, 12, np.full(box.shape, 0.7, np.float32))
    # Trimming the extremes drops moles, stray hairs and collars.
    neck = _on_canvas(np.sort(views, axis=0)[2:-2].mean(axis=0), box)
    return _extended(_toned(neck, face, filled(((520, 960), (730, 960), (730, 1120), (520, 1120)))), neck_mask(), 9)


def _registered(views: list[Floats], stiffness: float, freedom: Floats) -> list[Floats]:
    """Warp views on to their mean, by flow that is blurred by ``stiffness`` pixels and scaled by ``freedom``."""
    solver = cv2.DISOpticalFlow.create(cv2.DISOPTICAL_FLOW_PRESET_MEDIUM)
    solver.setPatchSize(12)
    solver.setPatchStride(4)
    grid = np.dstack(list(np.indices(freedom.shape, np.float32)[::-1]))
    contrasts, moved = [_contrast(view) for view in views], views
    for _ in range(FLOW_ROUNDS):
        mean = _contrast(np.mean(moved, axis=0))
        flows = np.array([blurred(solver.calc(mean, each, np.empty(0)), stiffness) for each in contrasts])
        # Without its mean, the flow cannot change the average's shape.
        flows = (flows - flows.mean(axis=0)) * freedom[..., None]
        moved = [
            cv2.remap(view, grid + flow, None, cv2.INTER_CUBIC, None, cv2.BORDER_REPLICATE)
            for view, flow in zip(views, flows, strict=True)
        ]
    return moved


def _contrast(view: Floats) -> Floats:
    """Locally normalised detail as uint8, which is alike for all skin tones."""
    detail = view[..., 1] - blurred(view[..., 1], 10)
    return np.asarray((128 + 45 * detail / np.sqrt(blurred(detail**2, 16) + 0.002)).clip(0, 255), np.uint8)


def _on_canvas(view: Floats, box: Box) -> Floats:
    return np.pad(view, ((box.top, SHAPE[0] - box.bottom), (box.left, SHAPE[1] - box.right), (0, 0)), "edge")


def _toned(part: Floats, face: Floats, overlap: Floats) -> Floats:
    return np.asarray(part + np.average(face - part, axis=(0, 1), weights=overlap), np.float32)


def _extended(part: Floats, mask: Floats, margin: float) -> Floats:
    """Replace the outside and a rim of ``margin`` pixels, where the set's pale backdrop has leaked in."""
    return membrane(part, blurred(mask, margin) < 0.84, tolerance=1e-3)
