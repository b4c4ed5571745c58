import sys

from jaxts._cli.main import main

sys.exit(main())
