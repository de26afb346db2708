import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from mien.imaging import Photo
from mien.imaging.shapes import Stroke
from mien.project.document import Document, State


@given(st.lists(st.sampled_from(["commit", "undo", "redo"]), max_size=30))
def test_history_behaves_as_two_stacks(moves):
    document = Document(Photo(np.zeros((1, 1, 3), np.uint8)), "a")
    past, future = [State()], []
    for number, move in enumerate(moves):
        if move == "commit":
            past, future = [*past, State(selection=(Stroke(((0, 0),), number),))], []
            document.commit("Step", past[-1])
        elif move == "undo":
            future += [past.pop()] if len(past) > 1 else []
            document.undo()
        else:
            past += [future.pop()] if future else []
            document.redo()
        assert (document.state, bool(document.redo_title)) == (past[-1], bool(future))
