"""`hovercell planners`."""

import inspect
from typing import TYPE_CHECKING, Any

from hovercell.cli import flags, printable
from hovercell.cli.display import stdout_to_stderr

if TYPE_CHECKING:
    from planners.discovery import Installed


def command(json: flags.Json = False) -> None:
    """List the installed planners and their options."""
    from hovercell.storage.run_folder import to_json
    from planners.discovery import installed

    with stdout_to_stderr():
        entries = [_describe(planner) for planner in installed()]
    if json:
        print(to_json(entries), end="")
        return
    for entry in entries:
        print(printable(f"{entry['name']:<8} {entry['description']}"))
        for name, option in entry["options"].items():
            default = "" if option["default"] is None else f" (default {option['default']})"
            print(printable(f"{'':<8}   {name}: {option['type']}{default}"))


def _describe(planner: "Installed") -> dict[str, Any]:
    from planners.options import REQUIRED, declared

    try:
        factory = planner.load()
        options = declared(factory)
    except (Exception, SystemExit) as error:
        return {"name": planner.name, "description": f"Cannot be loaded: {error!r}", "options": {}}
    return {
        "name": planner.name,
        "description": (inspect.getdoc(factory) or "").partition("\n")[0],
        "options": {
            name: {"type": option.kind, "default": None if option.default is REQUIRED else option.default}
            for name, option in options.items()
        },
    }
