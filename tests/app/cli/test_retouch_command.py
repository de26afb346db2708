import os
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from material import crease, planted, skin
from mien.imaging import Photo, read_photo, write_photo
from mien_app.cli import main

POLYGON = ["--polygon", "10,10 250,10 250,200 10,200"]


@pytest.fixture(autouse=True)
def flawed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pixels = planted(skin(), crease())
    write_photo(Photo(pixels), "in.png")
    return pixels


def test_the_mask_and_the_layer_describe_the_result(flawed):
    assert main(["retouch", "in.png", *POLYGON, "-o", "out.png", "--save-mask", "m.png", "--save-layer", "l.png"]) == 0
    result = read_photo("out.png").pixels
    assert (result != flawed).any()
    np.testing.assert_array_equal(np.asarray(Image.open("m.png")) == 255, (result != flawed).any(axis=2))
    layered = Image.alpha_composite(Image.open("in.png").convert("RGBA"), Image.open("l.png"))
    np.testing.assert_array_equal(layered.convert("RGB"), result)


def test_strength_scales_the_change_and_a_mask_selects(flawed):
    Image.new("L", (260, 220), 255).save("all.png")
    for strength in ("0", "0.5", "1"):
        main(["retouch", "in.png", "--mask", "all.png", "--strength", strength, "-o", f"{strength}.png"])
    none, half, full = (read_photo(f"{name}.png").pixels - flawed.astype(int) for name in ("0", "0.5", "1"))
    assert not none.any()
    assert full.max() > 20
    assert np.abs(half - full / 2).max() <= 0.5


def test_a_folder_keeps_names_apart_and_a_bad_file_stops_nothing(tmp_path, flawed):
    Image.fromarray(flawed).save("in.bmp")
    assert main(["retouch", "gone.png", "in.png", "in.bmp", *POLYGON, "-o", "new/"]) == 1
    assert sorted(path.name for path in (tmp_path / "new").iterdir()) == ["in-2.png", "in.png"]
    assert main(["retouch", "in.png", *POLYGON, "-o", "./"]) == 0
    np.testing.assert_array_equal(read_photo("in.png").pixels, flawed)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["gone.png", "-o", "o.png"], "gone.png: there is no such file"),
        (["in.png", "-o", "o.png"], "in.png: no face was found"),
        (["in.png", "--polygon", "1,1 9,9", "-o", "o.png"], "at least three points"),
        (["in.png", "--polygon", "1,1 a,9 3", "-o", "o.png"], "not a list of points"),
        (["in.png", "--polygon", "nan,1 5,9 3,3", "-o", "o.png"], "off the picture"),
        (["in.png", "--polygon", "900,1 990,9 950,80", "-o", "o.png"], "in.png: polygon 1 covers none"),
        (["in.png", *POLYGON, "-o", "in.png"], "never overwrites"),
        (["in.png", *POLYGON, "-o", "nowhere/o.png"], "nowhere/o.png: cannot be written"),
        (["in.png", *POLYGON, "-o", "o.xyz"], "o.xyz: the name must end in"),
        (["in.png", *POLYGON, "-o", "o.png", "--save-mask", "o.png"], "two results"),
        (["in.png", *POLYGON, "-o", "o.png", "--save-layer", "l.jpg"], "transparent"),
        (["in.png", "in.png", "-o", "o.png"], "need a folder"),
        (["in.png", "--strength", "2", "-o", "o.png"], "from 0 to 1"),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(tmp_path, capsys, words, message):
    with pytest.raises(SystemExit) as stop:
        sys.exit(main(["retouch", *words]))
    (line,) = capsys.readouterr().err.splitlines()
    assert stop.value.code
    assert message in line
    assert [path.name for path in tmp_path.iterdir()] == ["in.png"]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can lack a display")
def test_with_no_display_commands_work_and_the_window_says_why_not():
    bare = {name: value for name, value in os.environ.items() if "DISPLAY" not in name and "QT_" not in name}
    mien = [sys.executable, "-m", "mien_app"]
    subprocess.run([*mien, "retouch", "in.png", *POLYGON, "-o", "o.png"], env=bare, check=True)
    assert "no display" in subprocess.run(mien, env=bare, capture_output=True, text=True).stderr
