"""A workspace as a manifest of plain data. ``decoding.py`` reads it, and docs/files.md describes it."""

from dataclasses import asdict

from mien.edits.edit import Edit
from mien.imaging.photo import Photo
from mien.imaging.shapes import Polygon, Region, Shape
from mien.mirror.performer import Likeness
from mien.morph import Morph
from mien.project.arrays import Packer, Record
from mien.project.workspace import AgeWork, MirrorWork, MorphWork, PhotoWork, Workspace

VERSION = 1


class Encoder(Packer):
    def manifest(self, workspace: Workspace) -> Record:
        self.begin()
        return {
            "format": "mien",
            "version": VERSION,
            "photo": workspace.photo and self._photo_work(workspace.photo),
            "age": workspace.age and self._age_work(workspace.age),
            "morph": workspace.morph and self._morph_work(workspace.morph),
            "mirror": workspace.mirror and self._mirror_work(workspace.mirror),
        }

    def _photo(self, photo: Photo) -> Record:
        arrays = {name: self.put(getattr(photo, name)) for name in ("pixels", "alpha", "icc_profile", "exif", "xmp")}
        return {**arrays, "dpi": photo.dpi, "grey": photo.grey}

    def _shape(self, shape: Shape) -> Record:
        if isinstance(shape, Region):
            return {"kind": "region", "box": shape.box, "mask": self.put(shape.mask), "subtract": shape.subtract}
        return {"kind": "polygon" if isinstance(shape, Polygon) else "stroke", **asdict(shape)}

    def _edit(self, edit: Edit) -> Record:
        return {
            "title": edit.title,
            "strength": edit.strength,
            "hidden": edit.hidden,
            "settings": dict(edit.settings),
            "shapes": [self._shape(shape) for shape in edit.shapes],
            "patches": [{"box": patch.box, "levels": self.put(patch.levels)} for patch in edit.change.patches],
        }

    def _photo_work(self, work: PhotoWork) -> Record:
        return {
            "source": self._photo(work.source),
            "name": work.name,
            "path": work.path and str(work.path.absolute()),
            "edits": [self._edit(edit) for edit in work.state.edits],
            "selection": [self._shape(shape) for shape in work.state.selection],
            "marks": [self._shape(shape) for shape in work.state.marks],
        }

    def _age_work(self, work: AgeWork) -> Record:
        return {
            "target": work.target,
            "settings": asdict(work.settings),
            "expressions": [
                {"log_rgb": self.put(each.log_rgb), "skin": self.put(each.skin)} for each in work.expressions
            ],
            "strokes": [self._shape(shape) for shape in work.strokes],
            "face": work.face,
            "corrections": work.corrections,
            "library": work.library and str(work.library.absolute()),
        }

    def _morph(self, morph: Morph) -> Record:
        return {
            "ends": [self._photo(end) for end in morph.ends],
            "notes": morph.notes,
            "velocity": self.put(morph._velocity),
            "tiles": morph._tiles,
            "portraits": morph._portraits,
            "backwards": morph._backwards,
            "energies": [[float(energy) for energy in descent] for descent in morph._energies],
        }

    def _morph_work(self, work: MorphWork) -> Record:
        return {
            "sources": [source and self._photo(source) for source in work.sources],
            "settings": asdict(work.settings),
            "timing": asdict(work.timing),
            "frames": work.frames,
            "repeat": work.repeat,
            "solved": work.solved and self._morph(work.solved),
        }

    def _likeness(self, likeness: Likeness) -> Record:
        sighting = likeness.sighting
        return {"pixels": self.put(likeness.pixels), "points": self.put(sighting.points), "ids": sighting.ids}

    def _mirror_work(self, work: MirrorWork) -> Record:
        take = None
        if work.recording:
            take = {
                name: self.put(getattr(work.recording.take, name)) for name in ("times", "found", "poses", "actions")
            }
            take["likeness"] = self._likeness(work.recording.likeness)
        portrait = work.portrait and self._likeness(work.portrait)
        return {"take": take, "trim": work.trim, "portrait": portrait, "style": work.style}
