#!/bin/sh
# Write a shading in Python, and put it in a PDF.
set -e
python make_pdf.py
rpnc check ripple.pdf
rpnc list ripple.pdf
