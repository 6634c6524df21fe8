"""What a user asks for. Each study has a folder with its run, result, page and command.

`command.py` lists its COMMANDS, and imports nothing heavy. `result.py` has READERS: for each name
that the study is saved under, a function of the saved JSON and its folder.
"""

STUDIES = (
    "day",
    "compare",
    "sweep",
    "simulate",
    "strategic",
    "sizing",
)
