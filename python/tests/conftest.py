import json
import subprocess
import sys
from pathlib import Path

import matplotlib
import pytest

matplotlib.use("Agg")


@pytest.fixture(scope="session")
def project():
    return Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def program():
    """Runs the `wearline` program that was installed beside this Python, and gives its JSON."""

    def run(*arguments):
        command = [Path(sys.executable).with_name("wearline"), *map(str, arguments), "--format", "json"]
        return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)

    return run
