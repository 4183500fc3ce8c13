from tests.core.conftest import cli  # noqa: F401
from tests.report.conftest import browser, visit  # noqa: F401
