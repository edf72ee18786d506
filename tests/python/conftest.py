"""Tests that need Python. They run the `monoprobe` on the PATH, and .ci/run sets up the rest."""

import subprocess

import pytest


@pytest.fixture
def monoprobe(tmp_path):
    def run(*words, code=0):
        done = subprocess.run(
            ["monoprobe", *words], cwd=tmp_path, capture_output=True, text=True, timeout=600
        )
        assert done.returncode == code, done.stdout + done.stderr
        return done

    return run
