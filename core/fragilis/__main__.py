"""Lets ``python -m fragilis`` stand for the ``fragilis`` command."""

from fragilis.cli import main

raise SystemExit(main())
