import sys

from labtem.cli import main

sys.exit(main())
