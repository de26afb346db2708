import re
import shutil
from pathlib import Path

import pytest

from mien_resources import SAMPLE_WALL

PAGE = Path(__file__).parents[2] / "docs" / "library.md"
EXAMPLES = re.findall(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("example", EXAMPLES, ids=range(len(EXAMPLES)))
def test_each_example_runs_on_the_samples(example, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(SAMPLE_WALL.parent, tmp_path / "samples"))
    exec(example, {})
    assert all(Path(name).exists() for name in re.findall(r'"(\w+\.(?:jpg|png))"', example))
