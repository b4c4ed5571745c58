"""The commands that `analyze` prints, quoted for the system on which they are printed."""

import re
import shlex
import subprocess
import sys
from collections.abc import Mapping, Sequence
from typing import Any

# Both of Windows' shells take these characters as they are.
_PLAIN_ON_WINDOWS = re.compile(r"[\w.:\\/+-]+")


def as_flags(options: Mapping[str, Any]) -> list[str]:
    words = []
    for name, value in options.items():
        flag = f"--{name.replace('_', '-')}"
        if name in ("span", "lines") and not isinstance(value, str):
            value = "..".join(str(end or "") for end in value)
        for one in value if isinstance(value, list | tuple) else [value]:
            words += [flag] if one is True else [flag, str(one)]
    return words


def as_command(words: Sequence[str]) -> str:
    return " ".join(map(_for_windows, words)) if sys.platform == "win32" else shlex.join(words)


def _for_windows(word: str) -> str:
    if _PLAIN_ON_WINDOWS.fullmatch(word):
        return word
    # The library quotes only what holds a space, so one is put in front and taken out again.
    return '"' + subprocess.list2cmdline([f" {word}"])[2:]
