"""Save a PDF's DeviceN and Separation images in their true colours: extract.py DOC.pdf"""

import io
import sys
from typing import Any

import numpy as np
import pikepdf
from PIL import Image

import rpnc.pdf

MODES = {1: "L", 3: "RGB", 4: "CMYK"}


def has_type4_tint(image: Any) -> bool:
    space = image.get("/ColorSpace")
    return (
        isinstance(space, pikepdf.Array)
        and space[0] in ("/DeviceN", "/Separation")
        and space[3].FunctionType == 4
    )


def ink_samples(image: Any, inks: int) -> Any:
    """8-bit samples, with the image's Decode array applied."""
    if image.get("/Filter") == "/DCTDecode":
        jpeg = Image.open(io.BytesIO(image.read_raw_bytes()))
        samples = np.asarray(jpeg) if jpeg.mode != "CMYK" else 255 - np.asarray(jpeg)
    else:
        samples = np.frombuffer(image.read_bytes(pikepdf.StreamDecodeLevel.all), np.uint8)
    low, high = np.array(list(image.get("/Decode", [0, 1] * inks)), float).reshape(-1, 2).T
    samples = samples.reshape(int(image.Height), int(image.Width), inks)
    return np.rint(255 * low + samples * (high - low)).astype(np.uint8)


with pikepdf.open(sys.argv[1]) as pdf:
    for image in pdf.objects:
        if not (isinstance(image, pikepdf.Stream) and has_type4_tint(image)):
            continue
        name = f"image{image.objgen[0]}.png"
        alternate = image.ColorSpace[2]
        is_lab = isinstance(alternate, pikepdf.Array) and alternate[0] == "/Lab"
        if image.BitsPerComponent != 8 or is_lab:
            print(f"{name} is left out: this example reads 8-bit grey, RGB and CMYK")
            continue
        tint = rpnc.pdf.from_stream(image.ColorSpace[3])
        colours = rpnc.pdf.apply_to_image(tint, ink_samples(image, len(tint.inputs)))
        height, width, channels = colours.shape
        picture = Image.frombytes(MODES[channels], (width, height), colours.tobytes())
        picture.convert("RGB").save(name)
        print(name)
