"""What MkDocs does beyond the files in docs/: it takes two pages from the checkout's top, and fills the reference."""

import re
from pathlib import Path

from mkdocs.structure.files import File
from reference import filled

CHECKOUT = Path(__file__).parents[2]
PAGE_OF_FILE = {"README.md": "index.md", "CONTRIBUTING.md": "contributing.md"}


def on_files(files, config):
    for name, page in PAGE_OF_FILE.items():
        text = re.sub(r'(\]\(|src=")docs/', r"\1", (CHECKOUT / name).read_text(encoding="utf-8"))
        files.append(File.generated(config, page, content=text))
    return files


def on_page_markdown(markdown, **_):
    for name, page in PAGE_OF_FILE.items():
        markdown = re.sub(rf"\]\((?:\.\./)?((?:\.\./)*){re.escape(name)}", rf"](\1{page}", markdown)
    return filled(markdown)
