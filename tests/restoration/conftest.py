from tests.core.conftest import cli  # noqa: F401
