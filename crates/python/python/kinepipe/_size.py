"""The smallest or largest value of a key that keeps pressures within limits."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from kinepipe._case import Case, PathLike, native_case
from kinepipe._device import Device
from kinepipe._engine import Options, engine, plugin_paths
from kinepipe._errors import warn
from kinepipe._table import Table, of_records


@dataclass(frozen=True, kw_only=True)
class Sizing:
    """What a search found."""

    value: float | None
    """The answer, in `unit`; None if nothing tried in the range passes."""
    unit: str
    """The range's unit; empty for plain numbers, which are SI."""
    monotonic: bool
    """If false, a value that was not tried may do better than the answer, or fail beyond it."""
    trials: Table
    """Each `value` tried, whether it `passes`, its `outcome`, `findings`, pressures and margin."""
    outcome: str | None = None
    """The answer's outcome. In format 1 it may be other than `pass`."""
    findings: list[dict[str, Any]] = field(default_factory=list)
    """The answer's findings."""


def size(
    case: Case | PathLike,
    key: str,
    start: float | str,
    end: float | str,
    *,
    max_pressure: str | None = None,
    min_pressure: str | None = None,
    largest: bool = False,
    template: str = "{}",
    tolerance: float = 0.01,
    threads: int | None = None,
    plugins: PathLike | Iterable[PathLike] = (),
    devices: Iterable[type[Device]] = (),
) -> Sizing:
    """Seeks the smallest value of `key` in a range that keeps pressures within limits.

    The limits carry their unit, as in `"16 bar"`; without them the pipes' own apply. `template`
    is the key's value as TOML, with `{}` for the number sought: `"[[0, 1], [{}, 0]]"`.
    """
    question = {
        "key": key,
        "range": [str(start), str(end)],
        "template": template,
        "largest": largest,
        "max_pressure": None if max_pressure is None else str(max_pressure),
        "min_pressure": None if min_pressure is None else str(min_pressure),
        "tolerance": tolerance,
    }
    solver = engine(plugin_paths(plugins), devices)
    found = json.loads(solver.size(native_case(case), question, Options(threads=threads)))
    warn(found["warnings"])
    if not found["monotonic"]:
        warn([f"the response to `{key}` is not monotonic; look at the trials"])
    answer = {key: found[key] for key in ("value", "unit", "monotonic", "outcome", "findings")}
    return Sizing(**answer, trials=of_records(found["trials"]))
