"""What the benchmarks share."""

import os
from pathlib import Path


def pglib_uc() -> Path:
    folder = Path(os.environ.get("POOLMARKET_DATA", "../shared/data")) / "pglib-uc"
    if not folder.is_dir():
        print("skipped PGLib-UC: set POOLMARKET_DATA to the folder that holds pglib-uc")
        raise SystemExit(0)
    return folder.resolve()
