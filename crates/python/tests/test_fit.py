"""Fitting a case to a trace."""

from __future__ import annotations

from pathlib import Path

import pytest

import kinepipe

CASE = """
run = { duration = 6, time_step = 0.02 }
node = { lake.elevation = 0, end.elevation = 0 }
device.lake = { type = "reservoir", node = "lake", head = 100 }
device.draw = { type = "outflow", node = "end", discharge = [[0, 0.05], [1, 0]] }
probe.end.node = "end"

[pipe.main]
from = "lake"
to = "end"
length = 1000
diameter = 0.5
wave_speed = 1000
friction = "none"
"""


def test_a_wave_speed_is_found_again(tmp_path: Path) -> None:
    (tmp_path / "main.toml").write_text(CASE)
    case, key = kinepipe.Case.load(tmp_path / "main.toml"), "pipe.main.wave_speed"
    made = kinepipe.run(case.with_values({key: 1130})).series
    trace = {"end.head_m": (made["time_s"], made["end.head_m"])}
    found = kinepipe.fit(case, {key: (800, 1400)}, trace, out=tmp_path / "fit")
    assert found.values[key] == pytest.approx(1130, abs=1)
    assert found.settings[key] == pytest.approx(found.values[key])
    assert found.misfits["after"][0] < 0.01 * found.misfits["before"][0]
    assert (tmp_path / "fit" / "report.html").is_file()
