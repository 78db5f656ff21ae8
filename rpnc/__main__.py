import sys

from rpnc.cli import main

sys.exit(main())
