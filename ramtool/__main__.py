import sys

from ramtool.cli.main import main

sys.exit(main())
