"""What `reproduce` prints on a terminal, which the tests of the command line cannot give it."""

import os
import pty
import subprocess
from pathlib import Path


def on_terminal(folder: Path, *words: str) -> list[str]:
    """The lines of a command's stdout. They must fit the terminal's buffer, as a few dozen do."""
    reader, terminal = pty.openpty()
    subprocess.run(["monoprobe", *words], cwd=folder, stdout=terminal, check=True, timeout=600)
    os.close(terminal)
    text = b""
    while not text.endswith(b"index.html\r\n"):
        text += os.read(reader, 4096)
    os.close(reader)
    return text.decode().splitlines()


def test_a_terminal_gets_the_brief_summary_unless_it_asks_for_more(monoprobe, tmp_path):
    words = ["reproduce", "rpe-noise", "eps-budget"]
    piped = monoprobe(*words).stdout.splitlines()
    brief = on_terminal(tmp_path, *words)
    assert [line.split()[0] for line in brief] == ["rpe-noise", "eps-budget", "6", "Open"]
    assert on_terminal(tmp_path, *words, "--verbose") == piped
