"""A copy of the package that a test may edit, as a contributor would."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import poolmarket


class Copy:
    def __init__(self, folder):
        self.folder, self.package = folder, folder / "site" / "poolmarket"
        source = Path(poolmarket.__file__).parent
        shutil.copytree(source, self.package, ignore=shutil.ignore_patterns("__pycache__"))

    def edit(self, file, old, new):
        text = (self.package / file).read_text("utf-8")
        assert text.count(old) == 1, f"{file} holds {old!r} {text.count(old)} times"
        (self.package / file).write_text(text.replace(old, new), "utf-8")

    def run(self, *arguments):
        done = subprocess.run(
            [sys.executable, "-m", "poolmarket", *map(str, arguments)],
            cwd=self.folder,
            env=os.environ | {"PYTHONPATH": str(self.package.parent), "COLUMNS": "100"},
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    def json(self, *arguments):
        return json.loads(self.run(*arguments, "--json"))
