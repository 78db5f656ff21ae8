"""Write duotone.pdf, whose one image is in two spot inks."""

import numpy as np
import pikepdf

SIDE = 200
TO_RGB = (
    b"{ 2 copy 0.9 mul exch pop 1 exch sub 3 1 roll"
    b" 2 copy 0.4 mul 1 exch sub exch 0.5 mul sub 3 1 roll"
    b" 0.3 mul 1 exch sub exch 0.9 mul 1 exch sub mul }"
)

pdf = pikepdf.new()
tint = pdf.make_stream(TO_RGB, FunctionType=4, Domain=[0, 1] * 2, Range=[0, 1] * 3)
inks = [pikepdf.Name.Orange, pikepdf.Name.Teal]
ramps = np.dstack(np.meshgrid(*[np.linspace(0, 255, SIDE)] * 2)).astype(np.uint8)
image = pdf.make_stream(
    ramps.tobytes(),
    Subtype=pikepdf.Name.Image,
    Width=SIDE,
    Height=SIDE,
    BitsPerComponent=8,
    ColorSpace=[pikepdf.Name.DeviceN, inks, pikepdf.Name.DeviceRGB, tint],
)
page = pdf.add_blank_page(page_size=(SIDE, SIDE))
page.obj.Resources = pikepdf.Dictionary(XObject=pikepdf.Dictionary(Duotone=image))
page.obj.Contents = pdf.make_stream(f"{SIDE} 0 0 {SIDE} 0 0 cm /Duotone Do".encode())
pdf.save("duotone.pdf")
