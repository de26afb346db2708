"""The parts of a face, as indices into the 478-point mesh of Google's Face Landmarker.

Left and right are the subject's own. A pair lists the right first.
"""

MESH_POINTS = 478

# Single points on the midline, from top to bottom.
FOREHEAD_TOP = 10
FOREHEAD_CENTRE = 151
GLABELLA = 9
BELOW_GLABELLA = 8
NASION = 168
MID_NOSE = 195
NOSE_TIP = 1
UPPER_LIP_INNER = 13
LOWER_LIP_INNER = 14
CHIN = 152

# Pairs of points.
PUPILS = (468, 473)
OUTER_EYE_CORNERS = (33, 263)
BROW_PEAKS = (105, 334)
CHEEK_CENTRES = (205, 425)
MOUTH_CORNERS = (61, 291)
# Pairs of points on the outline, from top to bottom.
TEMPLES = (162, 389)
EAR_FRONTS = (234, 454)
EAR_LOBES = (93, 323)
JAW_ANGLES = (58, 288)

# fmt: off
OUTLINE = (
    10, 338, 297, 332, 284, 251, 389, 356, 454, 323, 361, 288, 397, 365, 379, 378, 400, 377,
    152, 148, 176, 149, 150, 136, 172, 58, 132, 93, 234, 127, 162, 21, 54, 103, 67, 109,
)
UPPER_OUTLINE = (162, 21, 54, 103, 67, 109, 10, 338, 297, 332, 284, 251, 389)
# The eye with its lashes, and the upper lid, whose crease is no wrinkle.
EYES = (
    (226, 25, 110, 24, 23, 22, 26, 112, 244, 189, 221, 222, 223, 224, 225, 113),
    (446, 255, 339, 254, 253, 252, 256, 341, 464, 413, 441, 442, 443, 444, 445, 342),
)
EYE_OPENINGS = (
    (33, 7, 163, 144, 145, 153, 154, 155, 133, 173, 157, 158, 159, 160, 161, 246),
    (263, 249, 390, 373, 374, 380, 381, 382, 362, 398, 384, 385, 386, 387, 388, 466),
)
BROWS = (
    (70, 63, 105, 66, 107, 55, 221, 222, 223, 224, 225, 46),
    (300, 293, 334, 296, 336, 285, 441, 442, 443, 444, 445, 276),
)
LIPS = (61, 185, 40, 39, 37, 0, 267, 269, 270, 409, 291, 375, 321, 405, 314, 17, 84, 181, 91, 146)
INNER_LIPS = (78, 191, 80, 81, 82, 13, 312, 311, 310, 415, 308, 324, 318, 402, 317, 14, 87, 178, 88, 95)
NOSTRILS = (129, 102, 49, 220, 44, 274, 440, 279, 331, 358, 327, 326, 2, 97, 98)
NOSE_WINGS = ((98, 129, 49, 209, 198), (327, 358, 279, 429, 420))
NOSE = (193, 417, 465, 437, 429, 358, 327, 2, 98, 129, 209, 217, 245)
PHILTRUM = (97, 326, 267, 37)
UPPER_LIP = (98, 327, 410, 287, 57, 186)
CHIN_FOLD = (182, 83, 18, 313, 406)
SMILE_FOLDS = (
    (209, 203, 205, 207, 214, 135, 210, 202, 43, 61, 92, 165, 129),
    (429, 423, 425, 427, 434, 364, 430, 422, 273, 291, 322, 391, 358),
)
EYE_CORNERS = ((33, 124, 156, 143, 116, 117, 119, 133), (263, 353, 383, 372, 345, 346, 348, 362))
LOWER_FACE = (129, 358, 411, 361, 397, 152, 172, 132, 187)
# The cheeks and the nose, in light and in shade: where a face is least often covered.
MID_FACE = (111, 197, 340, 352, 411, 2, 187, 123)
BEARD = (2, 327, 426, 411, 361, 397, 378, 152, 149, 172, 132, 187, 206, 98)
FOREHEAD = (105, 334, 298, 332, 297, 10, 67, 103, 68)
UNDER_EYES = ((230, 119), (450, 348))
# The brows without the lids below them: their upper edges, and their whole outlines.
BROW_TOPS = ((70, 63, 105, 66, 107, 55), (300, 293, 334, 296, 336, 285))
BROW_HAIR = ((70, 63, 105, 66, 107, 55, 65, 52, 53, 46), (300, 293, 334, 296, 336, 285, 295, 282, 283, 276))
TEMPLES_AND_CHEEKBONES = ((103, 21, 162, 234, 123, 50, 117, 70, 104), (332, 251, 389, 454, 352, 280, 346, 300, 333))
# The outer upper lids with the tails of the brows, both sides together.
EYE_HOODS = (224, 225, 223, 113, 46, 53, 70, 63, 444, 445, 443, 342, 276, 283, 300, 293)
EYE_SOCKETS = ((244, 189, 222, 224, 226, 229, 230, 232), (464, 413, 442, 444, 446, 449, 450, 452))
# The edges of the upper lids, and the part of the jaw's outline that jowls hang over.
UPPER_LIDS = (246, 161, 160, 159, 158, 466, 388, 387, 386, 385)
JOWL_OUTLINE = (172, 136, 150, 397, 365, 379)
# The middle of each eyelid, and scattered points on the nose, forehead, chin and cheeks, which no outline reaches.
LID_CENTRES = (159, 145, 386, 374)
INTERIOR_POINTS = (4, 6, 9, 151, 69, 299, 199, 50, 280, 187, 411)
# The paths of the folds that come with age, on the right side only.
NASOLABIAL_FOLD = (209, 129, 203, 206, 216, 212, 202)
MARIONETTE_LINE = (61, 43, 204, 211, 170)
TEAR_TROUGH = (244, 128, 121, 120, 119, 118, 111)
MID_CHEEK_GROOVE = (188, 47, 100, 101, 50, 187)
JOWL_FOLD = (187, 192, 214, 210, 169)
FROWN_LINE = (122, 193, 55, 107)
# The 68 points of the iBUG scheme, which the Active Shape Model finds. The first ``IBUG_JAW_POINTS`` are the jaw.
IBUG_JAW_POINTS = 17
IBUG = (
    127, 234, 93, 132, 58, 136, 150, 176, 152, 400, 379, 365, 288, 361, 323, 454, 356,
    70, 63, 105, 66, 107, 336, 296, 334, 293, 300,
    168, 197, 5, 4, 98, 97, 2, 326, 327,
    33, 160, 158, 133, 153, 144, 362, 385, 387, 263, 373, 380,
    61, 40, 37, 0, 267, 270, 291, 321, 314, 17, 84, 91, 78, 81, 13, 311, 308, 402, 14, 178,
)
# fmt: on
