"""For MkDocs: put the example scripts in the site, so that links to them work there too."""

from pathlib import Path

from mkdocs.structure.files import File

EXAMPLES = Path(__file__).parent.parent / "examples"


def on_files(files, config):
    for script in sorted(EXAMPLES.glob("*.py")):
        files.append(File.generated(config, f"examples/{script.name}", abs_src_path=str(script)))
    return files


def on_page_markdown(markdown, **_):
    """In the repository the scripts lie beside docs/; in the site they lie inside it."""
    return markdown.replace("../examples/", "examples/")
