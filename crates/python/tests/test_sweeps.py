import numpy as np
import pandas as pd
import pytest

import kinepipe


def test_a_sweep_gives_the_single_runs_and_the_command_lines_table(line):
    speeds = [1000, 1200, -1]
    line.set("sweep", {"pipe.line.wave_speed": speeds})
    with pytest.warns(kinepipe.KinepipeWarning, match="scenario `3`"):
        results = kinepipe.sweep(line, out="out")
    rows = results.scenarios
    assert rows["status"].tolist() == ["ok", "ok", "refused"]
    assert rows["pipe.line.wave_speed"].tolist() == speeds
    assert rows["head_max_m"][:2] == pytest.approx([300, 320], abs=0.5)
    assert np.isnan(rows["head_max_m"][2])
    single = kinepipe.run(line.with_values({"pipe.line.wave_speed": 1200}))
    assert rows["head_max_m"][1] == single.summary["extremes"]["head_max"]["value"]
    assert results.envelope("line")["head_max_scenario"][-1] == "2"

    assert list(rows) == list(pd.read_csv("out/sweep.csv"))
    assert list(results.envelope()) == list(pd.read_csv("out/worst-envelope.csv"))
    assert kinepipe.SweepResults.open("out").scenarios == rows
    with pytest.warns(kinepipe.KinepipeWarning):
        assert kinepipe.sweep(line, out="out").summary["reused"] == 2
    with pytest.warns(kinepipe.KinepipeWarning):
        assert kinepipe.sweep(line, threads=1).scenarios == rows


def test_size_finds_michauds_closing_time(line):
    line.set("run.duration", 12)
    sizing = kinepipe.size(
        line, "device.draw.discharge", 1, 10, template="[[0, 1], [{}, 0]]", max_pressure="240 m"
    )
    # The rise is 2 L V / (g T), which is 40 m when T is 5 s.
    assert sizing.value == pytest.approx(5, rel=0.03)
    assert sizing.monotonic
    assert (sizing.trials["passes"] == (sizing.trials["value"] >= sizing.value)).all()


def test_runs_sweeps_and_sizing_give_their_outcome_and_findings(line):
    line.set("pipe.line.pressure_rating", "320 m")
    # The downsurge of 100 m reaches the gate after 2 s.
    short = kinepipe.run(line)
    assert (short.outcome, short.findings[0]["code"]) == ("inconclusive", "too-short")
    assert "inconclusive" in repr(short)

    swept = kinepipe.sweep(line.with_values({"sweep": {"run.duration": [1.5, 4]}}))
    assert swept.scenarios["outcome"].tolist() == ["inconclusive", "pass"]
    assert swept.scenarios["findings"].tolist() == ["too-short", ""]
    assert (swept.outcome, swept.findings[0]["subject"]) == ("inconclusive", "line")

    sizing = kinepipe.size(line, "device.lake.head", 200, 240, largest=True)
    assert sizing.value == pytest.approx(220, abs=3)
    assert (sizing.outcome, sizing.findings[0]["code"]) == ("inconclusive", "too-short")
