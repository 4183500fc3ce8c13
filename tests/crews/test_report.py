"""Crews, units and tanks on the page."""

import pytest

from hovercell import report
from tests.crews.cases import given_plan

pytestmark = pytest.mark.filterwarnings("ignore::hovercell.HovercellWarning")


def test_the_page_shows_each_crew_unit_and_tank(visit, tmp_path):
    given_plan("portable").save(tmp_path / "day")
    report(tmp_path / "day")
    page = visit(tmp_path / "day")

    def marks(slot):
        page.fill("#slot", str(slot))
        return page.locator("#map .unit, #map .crew").evaluate_all("marks => marks.map(mark => mark.dataset.name)")

    assert marks(0) == ["van: driving to m1"]
    assert marks(2) == ["generator at m1", "van: waiting at m1"]
    assert marks(3) == ["van: packing up at m1"]
    assert marks(12) == ["generator at m3", "van: refuelling at m2"]
    words = " ".join(page.locator("section.crews").all_text_contents())
    assert all(each in words for each in ("van", "setting up", "fuel left", "m2 (0.62 kWh)"))
