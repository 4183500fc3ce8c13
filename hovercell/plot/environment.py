"""Keep a user's matplotlib settings from breaking, or changing, the files that hovercell draws."""

import importlib
import os
import sys
import warnings
from collections.abc import Iterator, Mapping
from contextlib import chdir, contextmanager, suppress
from tempfile import TemporaryDirectory
from types import ModuleType
from typing import Any

import numpy as np


@contextmanager
def _variable(name: str, value: str) -> Iterator[None]:
    earlier = os.environ.get(name)
    os.environ[name] = value
    try:
        yield
    finally:
        if earlier is None:
            del os.environ[name]
        else:
            os.environ[name] = earlier


def _import_matplotlib() -> ModuleType:
    """Import it, even where MPLBACKEND or a matplotlibrc would make that fail. Settings that work are kept."""
    if "matplotlib" in sys.modules:
        return importlib.import_module("matplotlib")
    with _variable("MPLBACKEND", ""):
        try:
            module = importlib.import_module("matplotlib")
        except Exception:
            for name in [name for name in sys.modules if name.partition(".")[0] == "matplotlib"]:
                del sys.modules[name]
            # It reads a matplotlibrc in the working folder before any other.
            with TemporaryDirectory() as empty, chdir(empty), _variable("MATPLOTLIBRC", os.devnull):
                module = importlib.import_module("matplotlib")
    if backend := os.environ.get("MPLBACKEND"):
        with suppress(ValueError):
            module.rcParams["backend"] = backend
    return module


_matplotlib = _import_matplotlib()


@contextmanager
def default_settings(style: Mapping[str, Any] | None = None) -> Iterator[None]:
    """Draw and save with matplotlib's defaults and `style`, whatever the user has set."""
    # Not matplotlib.style, which fails on a bad file in the user's library of styles, and keeps their time zone.
    defaults = _matplotlib.rcParamsDefault
    # An SVG's ids are digests of printed arrays.
    printing = np.printoptions(precision=8, threshold=1000, legacy=False)
    with warnings.catch_warnings(), _matplotlib.rc_context(), printing:
        # A name in a script that the font lacks is drawn as boxes, which is no reason to alarm anyone.
        warnings.filterwarnings("ignore", "(?s)Glyph .* missing|Matplotlib currently does not support")
        with warnings.catch_warnings(action="ignore"):
            # matplotlib fixes the epoch at its first use, so ours would outlast this block.
            _matplotlib.rcParams.update(
                {key: defaults[key] for key in defaults if key not in ("backend", "date.epoch")}
            )
        _matplotlib.rcParams.update(style or {})
        yield
