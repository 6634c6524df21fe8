"""The `poolmarket` command. Heavy imports wait inside the commands, so that help is instant."""

import logging
import os
import sys
from contextlib import suppress

from poolmarket.market.base.errors import PoolmarketError
from poolmarket.market.base.threads import solver_is_running


def main() -> None:
    """Run a command, and turn every failure into one message and an exit status."""
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError):
            stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    logging.getLogger("poolmarket").addHandler(_NOTES)
    status = _exit_status()
    if solver_is_running():
        # An abandoned solve may not notice for minutes, and a normal exit would wait for it.
        with suppress(OSError):
            sys.stdout.flush()
        os._exit(status)
    sys.exit(status)


def _exit_status() -> int:
    try:
        from poolmarket.cli.app import app  # here, so that an early Ctrl-C is caught

        app(prog_name="poolmarket")
    except SystemExit as ending:
        return int(ending.code or 0)
    except KeyboardInterrupt:
        return 130
    except PoolmarketError as error:
        print(f"error: {error}", file=sys.stderr)
        return error.exit_status
    except MemoryError:
        print("error: out of memory; use fewer periods, participants or segments", file=sys.stderr)
    except Exception as error:
        print(
            f"error: poolmarket failed unexpectedly ({type(error).__name__}: {error}). This is a "
            "fault of ours; please report it with the case. Python's pm.run shows the details.",
            file=sys.stderr,
        )
    else:
        return 0
    return 1


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # Looked up each time: the progress line redirects standard error while it shows.
        print(f"note: {record.getMessage()}", file=sys.stderr)


_NOTES = _Notes()
