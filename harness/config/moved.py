"""Follows the class paths of earlier releases, which stored configs and users' YAML files still hold."""

from .catalog import config_names, shipped_config


def present_path(path: str) -> str:
    """Those releases kept every class in a module with an underscore, under the package that exports it."""
    package, is_private, _ = path.partition("._")
    if not (is_private and package.startswith("treebench.")):
        return path
    ending = "." + path.rpartition(".")[2]
    # No package exports the tasks and the executors.
    unexported = (
        str(shipped_config(group, name)["_target_"])
        for group in ("task", "executor")
        for name in config_names(group)
        if package == "treebench.harness"
    )
    return next((target for target in unexported if target.endswith(ending)), package + ending)
