"""Lets `python -m pkafast` stand for the `pkafast` command."""

from ._cli import main

raise SystemExit(main())
