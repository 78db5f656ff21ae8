import numpy as np
import pytest

pytest.importorskip("matplotlib")
Image = pytest.importorskip("PIL.Image")


def drawn(cli, *words):
    assert cli("plot", *words, "-o", "p.png") == (0, "", "")
    return np.asarray(Image.open("p.png").convert("RGB"), int)


def reddish(pixels):
    return np.mean((pixels[..., 0] > pixels[..., 1] + 40) & (pixels[..., 0] > pixels[..., 2] + 30))


def test_a_curve_with_its_faulting_region(cli):
    picture = drawn(cli, "-f", "plotl", "-e", "$a sqr", "--over", "a=-1,1")
    assert reddish(picture[100:400, 120:350]) > 0.9
    assert reddish(picture[100:400, 450:700]) == 0


def test_three_outputs_are_a_colour(cli):
    picture = drawn(cli, "-f", "postscript", "-e", "0", "--inputs", "x,y")
    assert picture[450, 600].argmax() == 0
    assert picture[90, 220].argmax() == 1


def test_axes_are_labelled(cli, tmp_path):
    assert (
        cli("plot", "-e", "{rpn .depth. .salt. * .k. +}", "--set", "k=1", "-o", "p.svg").status == 0
    )
    assert all(
        f"<!-- {label} -->" in (tmp_path / "p.svg").read_text()
        for label in ("depth", "salt", "result")
    )
    assert "one or two free inputs" in cli("plot", "-e", "{rpn .a. .b. .c. + +}", "-o", "p.png").err
