import re
import subprocess
import sys

import kinepipe


def test_the_snippets_in_the_manual_run(checkout, tmp_path):
    page = (checkout / "docs/python.md").read_text(encoding="utf-8")
    snippets = re.findall(r"^```python\n(.*?)^```", page, flags=re.DOTALL | re.MULTILINE)
    assert len(snippets) >= 5
    # As in a notebook, they share one namespace, and there is no file for a worker to import.
    script = [sys.executable, "-c", "\n".join(snippets)]
    done = subprocess.run(script, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    for printed in re.findall(r"print\(.*\)  # (.*)", page):
        assert printed in done.stdout.splitlines()


def test_neither_pandas_nor_dask_is_imported_until_it_is_needed():
    script = "import kinepipe, sys; assert not {'pandas', 'distributed'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_command_is_the_packages_version(command):
    assert command("--version").stdout == f"kinepipe {kinepipe.__version__}\n"
    assert command("no-such-command").returncode == 2


def test_the_wheel_takes_the_checkouts_licences(checkout):
    package = checkout / "crates/python"
    for name in ("LICENSE-APACHE", "LICENSE-MIT"):
        assert (package / name).read_bytes() == (checkout / name).read_bytes()
        assert f'"{name}"' in (package / "pyproject.toml").read_text(encoding="utf-8")
