#!/bin/sh
# Run plotl commands over each row of a table.
rpnc run -f plotl celsius.plotl --data cast.dat
