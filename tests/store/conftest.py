import pytest

from tests.support.postgres import running_server


@pytest.fixture(scope="session")
def server(program):
    with running_server(program) as started:
        yield started


@pytest.fixture(params=["sqlite", "postgresql"])
def db(request, tmp_path):
    """An empty database of each kind."""
    if request.param == "sqlite":
        return tmp_path / "results.db"
    return request.getfixturevalue("server").new_database()
