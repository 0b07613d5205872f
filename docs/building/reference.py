"""The parts of the manual that are made from the code: keys, parameters and the Python API."""

import importlib
import inspect
import json
import pkgutil
import re
import typing
from collections import defaultdict

import treebench.methods
from treebench.datasets import ReadOptions
from treebench.harness.cli.usage import VERB_HELP
from treebench.harness.config.building import import_class
from treebench.harness.config.catalog import shipped_config, shipped_configs
from treebench.harness.config.configs import flattened
from treebench.harness.config.parameter_help import REQUIRED, description_of, parameter_help

MARK = re.compile(r"<!-- generated: (\w+) -->")


def filled(markdown):
    """The page, with each of its marks replaced by the part that it names."""
    return MARK.sub(lambda mark: "\n\n".join(filter(None, PARTS[mark[1]]())), markdown)


def keys():
    for verb, text in VERB_HELP.items():
        yield f"## {verb}\n\n```text\n{text}\n```"
        if verb != "list":
            yield _verb_defaults(verb)
    yield "## Reading options"
    yield _parameter_table(ReadOptions, {}, "read")
    for group in ("task", "executor"):
        yield f"## {group.capitalize()}s"
        for name, config in shipped_configs(group).items():
            yield from _choice(group, name, config)


def method_parameters():
    yield from _choices_by_task("method")


def simulator_parameters():
    """A real set has a root, and the keys of a folder of one's own."""
    yield from _choices_by_task("dataset", lambda config: "root" not in config)


def python_api():
    under_methods = [each.name for each in pkgutil.iter_modules(treebench.methods.__path__) if each.ispkg]
    for package in ("harness", "datasets", "methods", *(f"methods.{name}" for name in under_methods)):
        module = importlib.import_module(f"treebench.{package}")
        yield f"## treebench.{package}"
        for name in sorted(module.__all__, key=lambda name: (name[0].isupper(), name)):
            yield f"### {name}"
            yield from _described(name, getattr(module, name))


def _verb_defaults(verb):
    config = shipped_config("", verb)
    config.pop("defaults", None)
    defaults = (
        f"`{key}={_value(value)}`"
        for key, value in flattened(config).items()
        if value not in (None, "???", {}, []) and "${" not in str(value)
    )
    listed = ", ".join(defaults)
    return listed and f"Defaults: {listed}."


def _choices_by_task(group, wanted=lambda config: True):
    names_of_task = defaultdict(list)
    for name, config in shipped_configs(group).items():
        if "tasks" in config and wanted(config):
            names_of_task[config["tasks"][0] if len(config["tasks"]) == 1 else "several tasks"].append(name)
    for task, names in sorted(names_of_task.items()):
        yield f"## For {task}"
        for name in names:
            yield from _choice(group, name, shipped_configs(group)[name])


def _choice(group, name, config):
    owner = import_class(config["_target_"])
    yield f"### {name}"
    yield f"{config['about']}."
    yield _prose(description_of(owner))
    yield _parameter_table(owner, config, group)


def _parameter_table(owner, settings, group):
    rows = [
        f"| `{group}.{each.name}` | {'required' if each.default is REQUIRED else f'`{_value(each.default)}`'} | "
        + " ".join([_prose(each.meaning).replace("|", r"\|"), _one_of(each.choices)]).strip()
        + " |"
        for each in parameter_help(owner, settings)
    ]
    return (
        "\n".join(["| Key | Default | Meaning |", "|---|---|---|", *rows])
        if rows
        else "It has no parameters."
    )


def _one_of(choices):
    return f"One of {', '.join(f'`{word}`' for word in choices)}." if choices else ""


def _value(value):
    return value if isinstance(value, str) else json.dumps(value, default=str)


def _described(name, thing):
    if not (inspect.isclass(thing) or inspect.isfunction(inspect.unwrap(thing))):
        yield f"```python\n{name} = {_plain_types(repr(thing))}\n```"
        return
    is_protocol = getattr(thing, "_is_protocol", False)
    is_exception = inspect.isclass(thing) and issubclass(thing, BaseException)
    if not (is_protocol or is_exception):
        yield f"```python\n{_call(name, thing)}\n```"
    # A dataclass without a docstring is given its signature as one.
    if thing.__doc__ and not thing.__doc__.startswith(f"{name}("):
        yield _prose(inspect.cleandoc(thing.__doc__))
    if inspect.isclass(thing) and (rows := list(_member_rows(thing))):
        yield "\n".join(["| Member | Meaning |", "|---|---|", *rows])


def _member_rows(owner):
    members = {}
    for base in reversed(owner.__mro__):
        if base.__module__.startswith("treebench"):
            members |= {name: each for name, each in vars(base).items() if not name.startswith("_")}
    for name, member in members.items():
        if inspect.isfunction(member) or isinstance(member, classmethod | staticmethod):
            parameters = inspect.signature(getattr(owner, name)).parameters
            shown = f"{name}({', '.join(each for each in parameters if each != 'self')})"
        elif isinstance(member, property) or hasattr(member, "attrname"):
            shown = name
        else:
            continue
        first_paragraph = (inspect.getdoc(getattr(owner, name)) or "").split("\n\n")[0]
        meaning = " ".join(_prose(first_paragraph).split()).replace("|", r"\|")
        yield f"| `{shown}` | {meaning} |"


def _call(name, function):
    signature = inspect.signature(function)
    parameters, starred = [], False
    for each in signature.parameters.values():
        if each.kind is each.KEYWORD_ONLY and not starred:
            parameters.append("*")
        starred |= each.kind in (each.KEYWORD_ONLY, each.VAR_POSITIONAL)
        parameters.append(_plain_types(str(each.replace(annotation=_bare(each.annotation)))))
    is_plain = inspect.isclass(function) or signature.return_annotation is signature.empty
    returns = "" if is_plain else f" -> {_plain_types(inspect.formatannotation(signature.return_annotation))}"
    line = f"{name}({', '.join(parameters)}){returns}"
    return (
        line
        if len(line) <= 80
        else f"{name}(\n" + "".join(f"    {each},\n" for each in parameters) + f"){returns}"
    )


def _bare(annotation):
    """Without the constraints of ``Annotated``, which print as pages of pydantic."""
    holder = type("Holder", (), {"__annotations__": {"it": annotation}})
    try:
        return typing.get_type_hints(holder)["it"]
    except NameError:
        return annotation


def _plain_types(text):
    return re.sub(
        r"\b(?:treebench|collections|typing|pathlib|numpy|pandas|torch)(?:\.\w+)*\.(?=\w)", "", text
    )


def _prose(docstring):
    """A docstring as Markdown: the entries under `Args:` and its like become a list."""
    text = re.sub(r"^(\w+):\n", r"\1:\n\n", docstring.replace("``", "`"), flags=re.MULTILINE)
    return re.sub(r"^ {4}(\w+): ", r"- `\1`: ", text, flags=re.MULTILINE)


PARTS = {part.__name__: part for part in (keys, method_parameters, simulator_parameters, python_api)}
