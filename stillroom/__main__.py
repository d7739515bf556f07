"""`python -m stillroom`."""

from stillroom.cli import main

raise SystemExit(main())
