"""Many scenarios of one case, here or on a Dask cluster."""

from __future__ import annotations

import contextlib
import json
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from kinepipe import _cluster, _native
from kinepipe._case import Case, PathLike, native_case
from kinepipe._device import Device
from kinepipe._engine import Options, engine, plugin_paths
from kinepipe._errors import warn
from kinepipe._table import Envelopes, Table, column, of_records, of_rows

if TYPE_CHECKING:
    from distributed import Client

EXTREMES = ("head_max", "head_min", "pressure_head_max", "pressure_head_min")
CAUSES = tuple(f"{name}_scenario" for name in EXTREMES)
WORST = ("x_m", "elevation_m", "head_initial_m", *(f"{name}_m" for name in EXTREMES), *CAUSES)


class SweepResults:
    """All that a sweep found. It comes from `kinepipe.sweep` or `SweepResults.open`."""

    summary: dict[str, Any]
    """The worst extremes, and how many scenarios failed, with the keys of `summary.json`."""
    scenarios: Table
    """One row a scenario, with the columns of `sweep.csv`."""

    def __init__(self, swept: _native._SweepTables) -> None:
        summary, scenarios, words, pipes, rows = swept
        self.summary = json.loads(summary)
        each = zip(json.loads(scenarios), words, strict=True)
        self.scenarios = of_records([_row(self.summary["keys"], *both) for both in each])
        columns = of_rows(WORST, rows)
        names = column(list(self.scenarios["scenario"]))
        columns.update({cause: names[columns[cause].astype(int)] for cause in CAUSES})
        self._envelopes = Envelopes(pipes, columns)

    @classmethod
    def open(cls, folder: PathLike) -> SweepResults:
        """Reads the folder of a sweep."""
        return cls(_native.open_sweep_results(Path(folder)))

    @property
    def outcome(self) -> str:
        """The worst outcome of any scenario."""
        return str(self.summary["outcome"])

    @property
    def findings(self) -> list[dict[str, Any]]:
        """The first few findings of each code, over all scenarios."""
        return list(self.summary["findings"])

    def envelope(self, pipe: str | None = None) -> Table:
        """The worst case along one pipe, or along all, with the columns of `worst-envelope.csv`."""
        return self._envelopes.of(pipe)

    def __repr__(self) -> str:
        title, count, failed = (self.summary[key] for key in ("title", "scenarios", "failed"))
        tally = f"{count} scenarios, {failed} failed"
        return f"<kinepipe.SweepResults {title!r}: {self.outcome}, {tally}>"


def _row(keys: Sequence[str], scenario: Mapping[str, Any], words: list[str]) -> dict[str, object]:
    values = {setting["key"]: _plain(setting["value"]) for setting in scenario["values"]}
    extremes = {name: (scenario["extremes"] or {}).get(name, {}) for name in EXTREMES}
    row = {"scenario": scenario["name"], **{key: values.get(key) for key in keys}}
    row["status"] = scenario["status"]
    row.update({f"{name}_m": extreme.get("value") for name, extreme in extremes.items()})
    for name, extreme in extremes.items():
        for part, absent in (("pipe", ""), ("x_m", None), ("node", ""), ("time_s", None)):
            row[f"{name}_{part}"] = extreme.get(part, absent)
    row["cavity_volume_max_m3"] = scenario["extremes"] and scenario["cavity_volume_max_m3"]
    row["outcome"], row["findings"], row["verdict"] = scenario["outcome"], *words
    return {**row, "message": scenario["message"]}


def _plain(toml: str) -> object:
    """A number, flag, string or list as itself; a table stays TOML."""
    try:
        return json.loads(toml)
    except ValueError:
        return toml


def sweep(
    case: Case | PathLike,
    *,
    out: PathLike | None = None,
    client: Client | None = None,
    report: bool = True,
    threads: int | None = None,
    plugins: PathLike | Iterable[PathLike] = (),
    devices: Iterable[type[Device]] = (),
) -> SweepResults:
    """Runs every scenario of the case, in parallel. One that fails is a row.

    With `out`, the sweep is written to that folder, and the same call resumes it. With a Dask
    `client`, each scenario is a task, and `threads` is the number for each task, 1 by default.
    """
    native, paths, kinds = native_case(case), plugin_paths(plugins), list(devices)
    solver = engine(paths, kinds)
    options = Options(threads=threads, report=report and out is not None)
    with contextlib.ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()) if out is None else out)
        if client is None:
            swept = solver.sweep(native, folder, options)
        else:
            progress = solver.open_sweep(native, folder, options)
            try:
                parcel = _cluster.Parcel.pack(native, paths, kinds, threads or 1)
                _cluster.run_pending(client, parcel, progress)
            finally:
                # After Ctrl-C too, so that the folder says how far the sweep got.
                swept = progress.finish()
    results = SweepResults(swept)
    warn(results.summary["warnings"])
    return results
