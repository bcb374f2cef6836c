"""What a run and a steady state give."""

from __future__ import annotations

import json
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from kinepipe import _native
from kinepipe._case import PathLike
from kinepipe._table import Envelopes, Table, of_records, of_rows

ENVELOPE = (
    "x_m",
    "elevation_m",
    "head_initial_m",
    "head_min_m",
    "head_max_m",
    "pressure_head_min_m",
    "pressure_head_max_m",
    "cavity_volume_max_m3",
)


class SteadyState:
    """The flow before anything happens."""

    nodes: Table
    """The columns of `steady-nodes.csv`: `node`, `head_m` and `pressure_head_m`."""
    links: Table
    """The columns of `steady-links.csv`: `link` and `discharge_m3s`."""

    def __init__(self, layout: Mapping[str, Any]) -> None:
        nodes = [
            {
                "node": node["id"],
                "head_m": node["head_initial_m"],
                "pressure_head_m": node["head_initial_m"] - node["elevation_m"],
            }
            for node in layout["nodes"]
        ]
        links = [*layout["pipes"], *(device for device in layout["devices"] if "to" in device)]
        self.nodes = of_records(nodes)
        self.links = of_records(
            [{"link": link["id"], "discharge_m3s": link["discharge_m3s"]} for link in links]
        )


class Results:
    """All that a run found. It comes from `kinepipe.run` or `Results.open`."""

    def __init__(self, native: _native.Results) -> None:
        self._native = native

    @classmethod
    def open(cls, folder: PathLike) -> Results:
        """Reads the folder of a run."""
        return cls(_native.Results.open(Path(folder)))

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The extremes, verdict, warnings and grid, with the keys of `summary.json`."""
        return dict(json.loads(self._native.summary()))

    @property
    def outcome(self) -> str:
        """`pass`, `fail`, `inconclusive` or `no limits`; `unknown` if stored without one."""
        return str(self.summary["outcome"])

    @property
    def findings(self) -> list[dict[str, Any]]:
        """What bears on the outcome, each with its `code`, `effect`, `subject` and `message`."""
        return list(self.summary["findings"])

    @cached_property
    def series(self) -> Table:
        """The probes' histories: `time_s`, then columns such as `gate.head_m`."""
        headers, rows = self._native.series()
        return Table(of_rows(["time_s", *headers], rows))

    def envelope(self, pipe: str | None = None) -> Table:
        """The extremes along one pipe, or along all, with the columns of `envelope.csv`."""
        return self._envelopes.of(pipe)

    @cached_property
    def _envelopes(self) -> Envelopes:
        pipes, rows = self._native.envelopes()
        return Envelopes(pipes, of_rows(ENVELOPE, rows))

    @cached_property
    def node_envelope(self) -> Table:
        """The extremes at each node."""
        keys = ("elevation_m", "head_initial_m", "head_min_m", "head_max_m", "cavity_volume_max_m3")
        nodes = json.loads(self._native.layout())["nodes"]
        return of_records([{"node": node["id"], **{k: node[k] for k in keys}} for node in nodes])

    @cached_property
    def steady(self) -> SteadyState:
        """The state from which the run started."""
        return SteadyState(json.loads(self._native.layout()))

    def to_html(self) -> str:
        """The report, as one self-contained page. Save it as UTF-8."""
        return self._native.report()

    def __repr__(self) -> str:
        extremes = self.summary["extremes"]
        low, high = (extremes[f"pressure_head_{end}"]["value"] for end in ("min", "max"))
        state = "" if self.summary["complete"] else ", incomplete"
        title = self.summary["title"]
        pressures = f"pressure head {low:.2f} to {high:.2f} m"
        return f"<kinepipe.Results {title!r}: {self.outcome}, {pressures}{state}>"
