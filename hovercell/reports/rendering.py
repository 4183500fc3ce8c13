"""Fill the templates in `page/`."""

from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

import hovercell
from hovercell.left_out import amount_text
from hovercell.plot.style import ACTION_COLOURS, ACTION_WORDS, CAUSE_COLOURS, planner_colour, planner_title
from hovercell.reports.metrics import count, number
from hovercell.storage.run_folder import REPORT_MARK


def render(template: str, content: dict[str, Any]) -> str:
    """Fill a template. Users' text is escaped."""
    environment = Environment(
        loader=PackageLoader("hovercell.reports", "page"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters |= {"number": number, "counted": count, "colour": planner_colour, "titled": planner_title}
    environment.filters["amount"] = amount_text
    environment.globals |= {
        "backhaul_colour": CAUSE_COLOURS["backhaul"],
        "mark": Markup(REPORT_MARK),
        "version": hovercell.__version__,
        "action_colours": ACTION_COLOURS,
        "action_words": ACTION_WORDS,
    }
    return environment.get_template(template).render(content)
