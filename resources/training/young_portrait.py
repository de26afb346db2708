"""Puts the sample portrait together from averaged skin and drawn parts, under one light and one lens."""

import numpy as np
from averaged_skin import EARS, ear_mask, head_mask, neck_mask
from drawn_features import with_features
from drawn_hair import PARTING, hairstyle
from drawn_top import knitted_top
from sample_canvas import X, Y, curve, filled, mixed, nearest_on, noise, shifted, to_levels, to_linear
from strands import drawn, lit, over

from mien.imaging.arrays import Floats, Pixels, Points
from mien.imaging.planes import blurred, multiplied, smoothstep

# Averaging softens and dulls a face, so it gets unsharp masks, each a sigma in pixels and an amount, and a gain.
SHARPENING, GAIN = ((1.4, 1.0), (5, 0.2), (30, 0.15)), (1.155, 1.11, 1.075)
BACKDROP, SCALP = (196, 202, 205), (166, 136, 120)
# Red light goes deeper into skin, so shadows on it are warm.
SHADOW_BY_CHANNEL = (0.85, 1.04, 1.14)
# The middle of the hair, through which no backdrop shows.
BEHIND_HAIR = (
    (680, 175),
    (850, 260),
    (965, 500),
    (985, 900),
    (960, 1300),
    (290, 1300),
    (270, 900),
    (295, 500),
    (430, 240),
    (680, 175),
)


def young_portrait(average: Floats, template: Points) -> Pixels:
    """Finish what ``averaged_skin`` returns."""
    rng = np.random.default_rng(2)
    hair = lit(hairstyle(rng), rng)
    # The lens is focused on the eyes.
    behind, in_front = drawn(hair, nearest=0, softness=0.6), drawn(hair, farthest=0, softness=0.45)
    head, ears = head_mask(template), np.maximum(*(ear_mask(template, ear) for ear in EARS))
    body = np.max([head, ears, neck_mask()], axis=0)
    cloth, top = knitted_top(rng)
    figure = np.maximum(body, top)

    picture = multiplied(_backdrop(rng), 1 - 0.985 * filled(curve(BEHIND_HAIR), 5))
    picture = over(picture, behind)
    picture = multiplied(picture, 1 - behind[..., 3] * (1 - np.exp(-3.2 * blurred(shifted(figure, 5, 14), 42))))

    skin = with_features(_graded(average, head), template, rng)
    skin = _with_scalp(skin, template)
    cover = in_front[..., 3]
    hair_shadow = 0.45 * blurred(shifted(cover, 1, 3), 4) + 0.6 * blurred(shifted(cover, 4, 10), 16)
    # Where skin turns away it faces dark hair, and no longer the set's pale walls.
    turning = 0.75 * (1 - blurred(body, 6)) + 0.9 * (1 - blurred(figure, 32))
    under_jaw = (1 - head) * (1 - ears) * 0.22 * blurred(shifted(head, 5, 22), 18)
    jaw_edge = head * 0.3 * (1 - blurred(head, 9))
    under_collar = 0.9 * blurred(shifted(top, 0, 2), 3) + 0.3 * blurred(top, 14)
    # Ears stand clear of the hair, and light passes through them.
    hair_shadow *= 1 - 0.45 * ears
    shadow = (
        hair_shadow * (0.45 + 0.55 * smoothstep(Y, 280, 380))
        + turning * (1 - 0.8 * ears)
        + under_jaw
        + jaw_edge
        + under_collar
    )
    picture = mixed(picture, skin * np.exp(-shadow[..., None] * SHADOW_BY_CHANNEL), body)
    picture = mixed(picture, multiplied(cloth, np.exp(-1.5 * hair_shadow)), top)
    levels = to_levels(over(picture, in_front))
    grain = 1.3 * noise(rng, 0.55)[..., None] + 0.5 * np.dstack([noise(rng, 0.9) for _ in range(3)])
    return np.asarray(np.rint((levels + grain).clip(0, 255)), np.uint8)


def _backdrop(rng: np.random.Generator) -> Floats:
    falloff = np.square((X - 520) / 1250) + np.square((Y - 640) / 1500)
    return np.asarray(np.exp(0.006 * noise(rng, 70) - falloff)[..., None] * to_linear(BACKDROP), np.float32)


def _graded(average: Floats, head: Floats) -> Floats:
    """The average as linear light, sharpened, and with the chest nearer to the colour of the face."""
    # The set's white collars would leave dark halos.
    sharp = average + sum(
        amount * (average - blurred(average, sigma)) * (1 if sigma < 10 else smoothstep(Y, 1200, 1100)[..., None])
        for sigma, amount in SHARPENING
    )
    skin = to_linear(sharp * GAIN)
    hue = skin / (skin.mean(axis=2, keepdims=True) + 1e-4)
    face_hue = np.average(hue, axis=(0, 1), weights=head * (Y > 660))
    below_chin = (1 - head) * smoothstep(Y, 900, 1100)
    # Dark hair and stubble have left a green cast where the cheeks meet the ears.
    beside_ears = smoothstep(np.abs(X - 628), 215, 265) * smoothstep(Y, 560, 640)
    even = skin.mean(axis=2, keepdims=True) * face_hue
    return mixed(mixed(skin, even, 0.4 * beside_ears), 0.78 * even, 0.5 * below_chin)


def _with_scalp(skin: Floats, template: Points) -> Floats:
    """Darken the average's blur of hair to lie under the strands, and bare the scalp along the parting."""
    forehead = filled(
        np.vstack([curve(template[[109, *range(134, 145), 112]]), (1000, 640), (1000, 1525), (250, 1525), (250, 640)]),
        9,
    )
    skin = multiplied(skin, 1 - 0.85 * smoothstep(forehead, 0.5, 0) * smoothstep(Y, 590, 540))
    distance, along = nearest_on(curve(np.array(PARTING)[:, :2], 500))
    return mixed(skin, to_linear(SCALP) * np.ones_like(skin), np.exp(-np.square(distance / 7)) * (1 - 0.92 * along))
