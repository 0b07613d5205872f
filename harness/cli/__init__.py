"""The `treebench` command. Only the verb that runs imports anything heavy."""

import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from importlib import metadata

from ..config.catalog import choices_hint, list_configs
from ..garbage import collect_seldom
from .encoding import any_text_printable
from .usage import USAGE, VERB_HELP

_BAD_USAGE = 2
_INTERRUPTED = 130
_NOT_WORK = ("list", "ui")


def main(arguments: Sequence[str] | None = None) -> int:
    collect_seldom()
    with any_text_printable():
        return _answer(*(list(sys.argv[1:] if arguments is None else arguments) or [""]))


def _answer(verb: str, *words: str) -> int:
    rest = list(words)
    if verb in ("", "-h", "--help", "help"):
        print(VERB_HELP.get(rest[0], USAGE) if rest else USAGE)
        return 0 if verb else _BAD_USAGE
    if verb == "--version":
        print(f"treebench {metadata.version('treebench')}")
        return 0
    if verb not in VERB_HELP:
        return _refuse(f"There is no verb '{verb}'. {choices_hint(verb, VERB_HELP)}")
    if "-h" in rest or "--help" in rest:
        print(VERB_HELP[verb])
        return 0
    return _list(rest) if verb == "list" else _dispatch(verb, rest)


def _list(wanted: list[str]) -> int:
    configs = list_configs()
    groups = [word.partition("=")[0].removesuffix("s") for word in wanted] or list(configs)
    for group in groups:
        if group not in configs:
            return _refuse(f"Cannot list '{group}'. {choices_hint(group, configs)}")
    if any(word.partition("=")[2] for word in wanted):
        return _dispatch("list", wanted)
    for group in groups:
        width = max(map(len, configs[group]))
        print(
            f"{group}=",
            *(f"  {name:{width}}  {about}" for name, about in configs[group].items()),
            "",
            sep="\n",
        )
    print("`treebench list method=NAME` gives a method's parameters, and likewise for the others.")
    return 0


def _dispatch(verb: str, arguments: list[str]) -> int:
    from ...datasets import TreebenchError, TreebenchWarning
    from ..waits import Activity, compile_notice, reported
    from . import verbs

    with warnings.catch_warnings(), ExitStack() as notices:
        if verb not in _NOT_WORK:
            notices.enter_context(reported(Activity(verb)))
            notices.enter_context(compile_notice())
        usual = warnings.showwarning
        warnings.showwarning = lambda message, category, *place, **more: (
            print(f"warning: {message}", file=sys.stderr)
            if issubclass(category, TreebenchWarning)
            else usual(message, category, *place, **more)
        )
        try:
            return int(getattr(verbs, f"{verb}_verb")(arguments))
        except TreebenchError as error:
            if os.environ.get("HYDRA_FULL_ERROR") == "1":
                raise
            return _refuse(str(error))
        except KeyboardInterrupt:
            print("interrupted", file=sys.stderr)
            return _INTERRUPTED


def _refuse(message: str) -> int:
    print(f"error: {message}", file=sys.stderr)
    return _BAD_USAGE
