"""Ship ripple.py in a PDF, as a Type 4 function."""

from pathlib import Path

import pikepdf

import rpnc
import rpnc.pdf

ripple = rpnc.compile(Path("ripple.py").read_text(), "python", domain=[0, 1] * 2, range=[0, 1] * 3)

pdf = pikepdf.new()
shading = pikepdf.Dictionary(
    ShadingType=1,
    ColorSpace=pikepdf.Name.DeviceRGB,
    Function=rpnc.pdf.to_stream(ripple, pdf),
    Matrix=[200, 0, 0, 200, 0, 0],
)
page = pdf.add_blank_page(page_size=(200, 200))
page.obj.Resources = pikepdf.Dictionary(Shading=pikepdf.Dictionary(Ripple=shading))
page.obj.Contents = pdf.make_stream(b"/Ripple sh")
pdf.save("ripple.pdf")
