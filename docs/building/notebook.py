"""Writes a tutorial as a notebook, beside its page. A test fails if the two differ.

Usage: python docs/building/notebook.py docs/tutorials/scan_to_map.md
"""

import json
import re
import sys
from pathlib import Path

RUNNABLE = re.compile(r"^```(python|sh)\n(.*?)^```$", re.DOTALL | re.MULTILINE)


def notebook_text(markdown):
    prose, *rest = RUNNABLE.split(markdown)
    cells = [("markdown", prose)]
    for language, code, prose in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
        cells += [
            ("code", re.sub(r"(?m)^(?=.)", "!", code) if language == "sh" else code),
            ("markdown", prose),
        ]
    notebook = {
        "cells": [_cell(number, kind, text) for number, (kind, text) in enumerate(cells) if text.strip()],
        "metadata": {"kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"}},
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    return json.dumps(notebook, indent=1, ensure_ascii=False) + "\n"


def _cell(number, kind, text):
    cell = {
        "cell_type": kind,
        "id": f"cell-{number}",
        "metadata": {},
        "source": text.strip().splitlines(True),
    }
    return cell | {"execution_count": None, "outputs": []} if kind == "code" else cell


if __name__ == "__main__":
    page = Path(sys.argv[1])
    text = notebook_text(page.read_text(encoding="utf-8"))
    page.with_suffix(".ipynb").write_text(text, encoding="utf-8", newline="\n")
