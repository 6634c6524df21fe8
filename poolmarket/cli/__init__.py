"""The `poolmarket` command. Heavy imports wait inside the commands, so that help is instant."""

import io
import logging
import os
import sys
from contextlib import redirect_stderr, redirect_stdout, suppress

from poolmarket.cases.files.write_errors import cannot_write, is_disk_fault
from poolmarket.cli.streams import GuardedStream
from poolmarket.market.base.errors import CaseError, PoolmarketError
from poolmarket.market.base.threads import solver_is_running


def main() -> None:
    """Run a command, and turn every failure into one message and an exit status."""
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError):
            stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    logging.getLogger("poolmarket").addHandler(_NOTES)
    # A stream is None if the shell has closed it.
    out, err = (GuardedStream(stream or io.StringIO()) for stream in (sys.stdout, sys.stderr))
    with redirect_stdout(out), redirect_stderr(err):
        status = _exit_status()
        out.flush()
        if out.failure:
            unwritten = _report(cannot_write("to standard output", out.failure))
            status = status or unwritten
        err.flush()
    if solver_is_running():
        # An abandoned solve may not notice for minutes, and a normal exit would wait for it.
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
    except Exception as error:
        return _report(_explained(error))
    return 0


def _explained(error: Exception) -> PoolmarketError:
    for cause in (error, error.__cause__):  # a solver fails if it cannot write its own files
        if isinstance(cause, OSError) and is_disk_fault(cause):
            return CaseError(
                f"cannot write {cause.filename or 'a temporary file'}: {cause.strerror}; "
                "make room, or set TMPDIR to a folder that has some"
            )
    if isinstance(error, PoolmarketError):
        return error
    if isinstance(error, MemoryError):
        return PoolmarketError("out of memory; use fewer periods, participants or segments")
    return PoolmarketError(
        f"poolmarket failed unexpectedly ({type(error).__name__}: {error}). This is a "
        "fault of ours; please report it with the case. Python's pm.run shows the details."
    )


def _report(error: PoolmarketError) -> int:
    print(f"error: {error}", file=sys.stderr)
    return error.exit_status


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # Looked up each time: the progress line redirects standard error while it shows.
        print(f"note: {record.getMessage()}", file=sys.stderr)


_NOTES = _Notes()
