"""`python -m spreadbook` is the `spreadbook` command."""

import sys

from .exchange.cli.main import main

sys.exit(main())
