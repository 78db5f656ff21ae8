#!/bin/sh
# Move a Gri script's formulas to a Python module, which needs no rpnc.
set -e
rpnc compile seawater.gri -o seawater.py
python -c 'from seawater import *; print(echo_time(1000, speed(surface(10, 35), 1000)))'
