"""The method that runs another program on each cloud."""

import os
import re
import shlex
import subprocess
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from ...datasets import ConfigError, InputError, PointCloud, PointLabels, Result, write_cloud
from ...datasets.other_tools.reading import read_result
from ...datasets.other_tools.result_format import ResultFormat
from ...datasets.types.las_classes import CLASSES_OF_FLAG
from ...datasets.types.results import UNLABELLED
from ...methods import Method
from .program_logs import end_of, ending

# Every cloud has this name, since a sample's own may give its answer away.
_NAME = "cloud"
_OUTPUT_SUFFIX_OF_TASK = {"inventory": ".trees.csv", "skeleton": ".skeleton.csv"}
_UNCLASSIFIED = 1
_WINDOWS_PATH = re.compile(r"""(?:^|[\s"'=])(?:[A-Za-z]:|\\\\[\w.?-]+)\\""")


@dataclass(frozen=True, kw_only=True)
class External(Method):
    """Writes the cloud to a temporary file, runs a command without a shell, and reads what that wrote.

    The file is in metres with z up, about a local origin, and the result must be in the same frame.

    Attributes:
        command: The program and its arguments, or one line that is split at unquoted spaces. ``{input}`` stands
            for the cloud's file, ``{output}`` for the file to write, ``{output_dir}`` for the folder of that
            file, and ``{seed}`` for the seed. Other braces stay as they are.
        task: Tells what kind of result to read. A run fills it in, unless it is given an object.
        input_format: ``txt`` has spaces and no header; ``csv`` has commas and a header.
        output_suffix: Of ``{output}``. None is the input's, ``.trees.csv`` for an inventory and
            ``.skeleton.csv`` for a skeleton.
        format: How the result differs from what ``predict`` writes, as for ``score``.
    """

    runs_outside: ClassVar[bool] = True

    command: Annotated[tuple[str, ...], Field(min_length=1)]
    task: str
    input_format: Literal["laz", "las", "txt", "csv"] = "laz"
    output_suffix: Annotated[str, Field(pattern=r"^\.[\w.]+$")] | None = None
    format: ResultFormat = field(default_factory=ResultFormat)
    seed: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "command", _words(self.command))
        super().__post_init__()
        self.format.check(self.task)
        if not any("{input}" in word for word in self.command):
            raise ConfigError(
                "method.command never gets the cloud. Put {input} where its file's name belongs."
            )

    def predict(self, cloud: PointCloud) -> Result:
        local = PointCloud(cloud.xyz, fields=cloud.fields, normalized=cloud.normalized)
        with tempfile.TemporaryDirectory(prefix="treebench-") as temporary:
            source, folder = Path(temporary, f"{_NAME}.{self.input_format}"), Path(temporary, "output")
            folder.mkdir()
            _write_input(source, local)
            suffix = self.output_suffix or _OUTPUT_SUFFIX_OF_TASK.get(self.task, source.suffix)
            places = {"input": source, "output": folder / f"{_NAME}{suffix}", "output_dir": folder}
            said = _execute(self._filled({**places, "seed": self.seed}), Path(temporary))
            if not any(folder.iterdir()):
                raise InputError(f"{self.command[0]} wrote nothing to {{output}} or {{output_dir}}. {said}")
            result = read_result(
                self.task, self.format.find_files(self.task, folder, _NAME), local, self.format
            )
        if isinstance(result, PointLabels) and (missing := int((result.labels == UNLABELLED).sum())):
            raise InputError(
                f"{self.command[0]} gave no class to {missing:,} of {len(cloud):,} points. Make it answer for each."
            )
        return result

    def _filled(self, values: Mapping[str, object]) -> list[str]:
        return [
            re.sub(r"\{(\w+)\}", lambda match: str(values.get(match[1], match[0])), word)
            for word in self.command
        ]


def split_command(line: str, *, windows: bool = os.name == "nt") -> list[str]:
    """As a POSIX shell splits it, except that the backslashes of a path, and an apostrophe in a Windows path, stay."""
    backslash, apostrophe = "\0", "\1"  # stand-ins, to which shlex gives no meaning
    if windows or _WINDOWS_PATH.search(line):
        # One still escapes a quote inside a word, as in a quoted script. A quoted folder may end in one.
        line = re.sub(r'\\(?!"\S)', backslash, line)
        line = re.sub(r"(?<=\w)'(?=\w)", apostrophe, line)
    else:
        line = re.sub(r"(\\\\)|\\(?=\w)", lambda match: match[1] or backslash, line)
    return [word.replace(backslash, "\\").replace(apostrophe, "'") for word in shlex.split(line)]


def _words(command: object) -> object:
    try:
        words = split_command(command) if isinstance(command, str) else command
    except ValueError as error:
        raise ConfigError(f"Cannot split method.command: {error}. Close the quote, or give a list.") from None
    return [_word(each) for each in words] if isinstance(words, list | tuple) else words


def _word(word: object) -> object:
    if isinstance(word, Mapping) and list(word.values()) == [None]:  # what YAML makes of a bare {input}
        return f"{{{next(iter(word))}}}"
    if isinstance(word, Path) or str(word).startswith(("~/", f"~{os.sep}")):
        return str(Path(str(word)).expanduser())
    return word


def _write_input(path: Path, cloud: PointCloud) -> None:
    """Ground and noise go back into LAS classes, where tools look for them."""
    fields = {name: values for name, values in cloud.fields.items() if name not in CLASSES_OF_FLAG}
    if flags := [name for name in CLASSES_OF_FLAG if name in cloud.fields]:
        chosen = [cloud.fields[name].astype(bool) for name in flags]
        classes = np.select(chosen, [CLASSES_OF_FLAG[name][0] for name in flags], _UNCLASSIFIED)
        fields.setdefault("classification", classes)
    if path.suffix in (".laz", ".las"):
        write_cloud(path, PointCloud(cloud.xyz, fields=fields))
        return
    import pandas as pd

    is_csv = path.suffix == ".csv"
    table = pd.DataFrame({**dict(zip("xyz", cloud.xyz.T, strict=True)), **fields})
    table.to_csv(
        path, sep="," if is_csv else " ", header=is_csv, index=False, float_format="%.6f", na_rep="nan"
    )


def _execute(words: list[str], scratch: Path) -> str:
    """Returns the end of what the command said. That goes to files, since a tool may say any amount."""
    with (scratch / "stderr").open("w+b") as stderr, (scratch / "stdout").open("w+b") as stdout:
        try:
            status = subprocess.call(words, stdin=subprocess.DEVNULL, stdout=stdout, stderr=stderr)
        except OSError as error:
            raise ConfigError(
                f"Cannot start '{words[0]}': {error.strerror}. Install it, or give its full path in method.command."
            ) from error
        said = end_of(stderr) or end_of(stdout)
    if status:
        raise InputError(f"{words[0]} {ending(status)}. {said}".strip())
    return said
