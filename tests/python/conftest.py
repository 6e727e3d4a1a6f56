import runpy
from pathlib import Path

import pytest

GUARD = Path(__file__).parent / "loopback"


@pytest.fixture(scope="module")
def loopback_only(tmp_path_factory):
    """Keeps this process, and those that it starts, from any socket beyond loopback."""
    log = tmp_path_factory.mktemp("loopback") / "refused"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LOOPBACK_LOG", str(log))
        patch.setenv("PYTHONPATH", str(GUARD))
        runpy.run_path(GUARD / "sitecustomize.py")
        yield
    assert not log.exists(), log.read_text()
