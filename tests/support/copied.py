"""A copy of the package that a test may edit, as a contributor would."""

import io
import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path

import poolmarket
from poolmarket.cli import main


class Copy:
    """Files are named from the package, as settlement/charges.py, or from the repository."""

    def __init__(self, folder):
        self.folder, self.package = folder, folder / "site" / "poolmarket"
        source = Path(poolmarket.__file__).parent
        shutil.copytree(source, self.package, ignore=shutil.ignore_patterns("__pycache__"))
        environment = os.environ | {"PYTHONPATH": str(self.package.parent), "COLUMNS": "100"}
        self._setting = {"cwd": folder, "env": environment, "text": True}

    def _path(self, file):
        return self.package / file.removeprefix("poolmarket/")

    def add(self, file, text):
        path = self._path(file)
        assert not path.exists(), f"{file} is there already"
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, "utf-8")

    def edit(self, file, old, new):
        text = self._path(file).read_text("utf-8")
        assert text.count(old) == 1, f"{file} holds {old!r} {text.count(old)} times"
        self._path(file).write_text(text.replace(old, new), "utf-8")

    def patch(self, diff):
        """`--- FILE` begins a file and `@@` a further hunk, which its old lines alone locate."""
        for part in re.split(r"^--- ", diff, flags=re.MULTILINE)[1:]:
            file, hunks = part.split("\n", 1)
            for hunk in hunks.split("@@\n"):
                lines = hunk.splitlines(keepends=True)
                old = "".join(line[1:] for line in lines if line[0] != "+")
                new = "".join(line[1:] for line in lines if line[0] != "-")
                self.edit(file, f"\n{old}", f"\n{new}")

    @contextmanager
    def command_line(self):
        """A function that runs commands in one process, which imports the libraries only once.

        It gives what the command prints, or its error if it is expected to fail.
        """
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        with subprocess.Popen([sys.executable, __file__], **pipes, **self._setting) as process:

            def command(*arguments, status=0):
                print(json.dumps(list(map(str, arguments))), file=process.stdin, flush=True)
                ended, out, err = json.loads(process.stdout.readline())
                assert ended == status, err
                return err if status else out

            yield command


def _answer_commands():
    for line in sys.stdin:
        sys.argv[1:] = json.loads(line)
        with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
            try:
                main()
            except SystemExit as ending:
                status = ending.code
        print(json.dumps([status, out.getvalue(), err.getvalue()]), flush=True)


if __name__ == "__main__":
    _answer_commands()
