"""Prints a tuning."""

import sys

from ..quoting import as_typed
from ..results.comparison.cells import setting_text
from ..results.tuning_folder import Tuning, chosen_parameters


def print_tuning(tuning: Tuning) -> None:
    summary, metric = tuning.summary, tuning.metric
    kind = "simulated" if tuning.simulated else "real"
    better = "higher" if tuning.direction == "maximize" else "lower"
    print(
        f"{tuning.method} on {tuning.dataset}: {summary['tuned.samples']:.0f} {kind} samples, {tuning.protocol}"
    )
    sets = tuning.config.get("suite", {}).get("sets", {})
    by_site = len({each["site"] for each in sets.values()}) > 1
    held_out = "sites, as their mean" if by_site else "groups"
    print(f"{metric} ({better} is better) on held-out {held_out}, {len(tuning.folds)} folds:")
    for side in ("untuned", "tuned"):
        print(f"  {side:8} {summary[f'{side}.{metric}']:.4f}  ({summary[f'{side}.failed']:.0f} failed)")
    for name in sets:
        untuned, tuned = (summary[f"{side}.{name}.{metric}"] for side in ("untuned", "tuned"))
        print(f"  on {name}: {untuned:.4f} untuned, {tuned:.4f} tuned")
    print(f"Chosen on all groups, from {len(tuning.trials)} trials and the untuned method:")
    for name, value in chosen_parameters(tuning).items():
        share = f"  (importance {tuning.importance[name]:.2f})" if name in tuning.importance else ""
        print(f"  {name}={setting_text(value)}{share}")
    print(as_typed("method", tuning.folder / "best.yaml"))
    errors = tuning.trials["error"][tuning.trials["error"] != ""]
    if len(errors):
        print(
            f"{len(errors)} trials had failures (see trials.csv). The first: {errors.iloc[0]}",
            file=sys.stderr,
        )
