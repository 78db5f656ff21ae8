"""Small PDFs of our own, and what real viewers make of them."""

import numpy as np
import pikepdf
from PIL import Image

from tests.support.paths import run

CHECKERBOARD = "{ 4 mul floor exch 4 mul floor add 2 mod }"
VIEWERS = {
    "gs": lambda pdf, png: ["gs", "-q", "-dSAFER", "-r72", "-sDEVICE=png16m", "-o", png, pdf],
    "mutool": lambda pdf, png: ["mutool", "draw", "-q", "-r", "72", "-o", png, pdf],
    "pdftoppm": lambda pdf, png: [
        "pdftoppm",
        "-r",
        "72",
        "-png",
        "-singlefile",
        pdf,
        png.with_suffix(""),
    ],
}


def type4(pdf, program, inputs=2, outputs=1):
    data = program.encode() if isinstance(program, str) else program
    return pdf.make_stream(data, FunctionType=4, Domain=[0, 1] * inputs, Range=[0, 1] * outputs)


def add_shading_page(pdf, function):
    space = pikepdf.Name.DeviceGray if len(function.Range) == 2 else pikepdf.Name.DeviceRGB
    shading = pikepdf.Dictionary(
        ShadingType=1, ColorSpace=space, Function=function, Matrix=[200, 0, 0, 200, 0, 0]
    )
    page = pdf.add_blank_page(page_size=(200, 200))
    page.Resources = pikepdf.Dictionary(Shading=pikepdf.Dictionary(S=shading))
    page.Contents = pdf.make_stream(b"/S sh")


def renderings(path):
    pictures = {}
    for name, command in VIEWERS.items():
        run(*command(path, png := path.with_name(f"{name}.png")))
        pictures[name] = np.asarray(Image.open(png).convert("RGB"), float)
    return pictures


def share_alike(a, b):
    """Viewers differ along edges and in the last few levels."""
    return np.mean(np.abs(a - b).max(axis=-1) < 20)
