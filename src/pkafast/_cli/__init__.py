"""The `pkafast` command. Each subcommand is a module with `add_arguments` and `run`."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence

from .. import __version__
from . import costmodel, demo, reproduce

_COMMANDS = {"demo": demo, "costmodel": costmodel, "reproduce": reproduce}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    parser = argparse.ArgumentParser(prog="pkafast")
    parser.add_argument("--version", action="version", version=f"pkafast {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, module in _COMMANDS.items():
        module.add_arguments(
            commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        )
    options = parser.parse_args(arguments)
    try:
        _COMMANDS[options.command].run(options)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        print(f"pkafast: {where}{error.strerror or error}", file=sys.stderr)
    except (ValueError, ImportError, RuntimeError) as error:
        print(f"pkafast: {error}", file=sys.stderr)
    except KeyboardInterrupt:
        return 130
    else:
        return 0
    return 1
