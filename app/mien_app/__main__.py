import sys

from mien_app.cli import main

sys.exit(main())
