from functools import partial

import pytest
from searches_for_panels import PLAYBACKS

import lawmind_nb as lm
from lawmind_nb.runner import end_idle_workers
from lawmind_nb.runner.search import Search
from lawmind_nb.widgets import playback


@pytest.fixture
def kept():
    """Pass a widget or a playback through this, and it is closed after the test."""
    made = []
    yield lambda thing: made.append(thing) or thing
    for thing in reversed(made):
        thing.close()


@pytest.fixture
def script(monkeypatch):
    """Have the explorer's worker run a scripted search."""

    def use(source):
        end_idle_workers()  # an older worker may not have this folder on its path
        monkeypatch.setattr(playback, "Search", partial(Search, source=source))

    return use


@pytest.fixture(scope="session")
def heat():
    return lm.solve("u_t = a*u_xx", "u(x,0) = sin(x)", timeout=60)


@pytest.fixture(autouse=True)
def ticking(monkeypatch):
    """Let `until` stand in for the page's clock."""
    clear = playback.Playback._clear
    monkeypatch.setattr(
        playback.Playback, "_clear", lambda self, trace: PLAYBACKS.add(self) or clear(self, trace)
    )
