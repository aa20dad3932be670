import pytest

from spreadbook import Sandbox


@pytest.fixture
def box():
    with Sandbox() as sandbox:
        yield sandbox
