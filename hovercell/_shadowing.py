"""Notice a user's file that hides one of our top-level packages."""

import importlib.util
import sys
from pathlib import Path

_PACKAGES = ("energy", "radio", "scenarios", "sim", "planners")


def refuse_if_hidden() -> None:
    """Raise ImportError, naming the file to rename, if one of our packages is hidden."""
    for name in _PACKAGES:
        if name in sys.modules:
            module = sys.modules[name]
            found = getattr(module, "__file__", None) or next(iter(getattr(module, "__path__", ())), None)
        else:
            spec = importlib.util.find_spec(name)
            found = spec and spec.origin
        ours = Path(__file__).parent.parent / name / "__init__.py"
        if found and Path(found).resolve() != ours.resolve():
            theirs = Path(found).parent if Path(found).name == "__init__.py" else found
            message = f"{theirs} hides hovercell's own package {name!r}. Rename it."
            # Under `python -m hovercell`, this runs before the command line can catch anything.
            if sys.argv[:1] == ["-m"] and "hovercell" in sys.orig_argv[: len(sys.orig_argv) - len(sys.argv) + 1]:
                print(message, file=sys.stderr)
                raise SystemExit(2)
            raise ImportError(message)
