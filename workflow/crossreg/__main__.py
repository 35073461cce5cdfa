import sys

from crossreg.cli.main import main

sys.exit(main())
