"""The values of a few keys that best match measured traces."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from kinepipe._case import Case, PathLike, native_case
from kinepipe._device import Device
from kinepipe._engine import Options, engine, plugin_paths
from kinepipe._errors import warn
from kinepipe._table import Table, of_records


@dataclass(frozen=True, kw_only=True)
class Fit:
    """What a fit found."""

    values: dict[str, float]
    """Each key's value, in the unit of its range."""
    uncertainties: dict[str, float]
    """One standard deviation of each, from the misfit that is left and from the grid."""
    confused: list[tuple[str, str]]
    """The pairs of keys that the traces cannot tell apart."""
    misfits: Table
    """For each trace's `column`, the rms error `before` and `after`, in its `unit`."""
    settings: dict[str, float | str]
    """The keys and values that give the fitted case, as `Case.with_values` takes them."""


def fit(
    case: Case | PathLike,
    vary: Mapping[str, tuple[float | str, float | str]],
    measured: Mapping[str, tuple[Iterable[float], Iterable[float]]],
    *,
    out: PathLike | None = None,
    threads: int | None = None,
    plugins: PathLike | Iterable[PathLike] = (),
    devices: Iterable[type[Device]] = (),
) -> Fit:
    """Seeks the values, each within its range in `vary`, that best match the `measured` traces.

    A trace is its times and its values in SI, under the name of a column such as `gate.head_m`.
    With `out`, that folder gets the answer and a page that draws the run before and after.
    """
    unknowns = [[key, str(start), str(end)] for key, (start, end) in vary.items()]
    traces = [
        (column, [[float(time), float(value)] for time, value in zip(*trace, strict=True)])
        for column, trace in measured.items()
    ]
    solver = engine(plugin_paths(plugins), devices)
    options = Options(out=out, threads=threads)
    found = json.loads(solver.fit(native_case(case), unknowns, traces, options))
    warn(found["warnings"])
    return Fit(
        values={each["key"]: each["value"] for each in found["estimates"]},
        uncertainties={each["key"]: each["uncertainty"] for each in found["estimates"]},
        confused=[(first, second) for first, second in found["confused"]],
        misfits=of_records(found["misfits"]),
        settings={key: json.loads(value) for key, value in found["settings"]},
    )
