#!/bin/sh
# Build a PostScript tint transform into a C program.
set -e
make -s
./main
