"""OpenBLAS's threads, as threadpoolctl sees them."""

import pytest
from shapely.geometry import box
from threadpoolctl import ThreadpoolController

from pcenter_core import solve
from pcenter_core.blas import one_thread


@pytest.fixture
def threads():
    libraries = ThreadpoolController().select(internal_api="openblas")
    if not libraries.info():
        pytest.skip("numpy uses another BLAS")
    with libraries.limit(limits=2):
        yield lambda: {library["num_threads"] for library in libraries.info()}


def test_a_search_has_one_thread_and_leaves_the_callers(threads):
    seen = set()
    solve(box(0, 0, 1, 1), 3, should_stop=lambda: seen.update(threads()))
    assert 1 in seen
    assert threads() == {2}


def test_runs_that_overlap_restore_the_threads_when_the_last_ends(threads):
    first, second = one_thread(), one_thread()
    first.__enter__()
    second.__enter__()
    first.__exit__(None, None, None)
    assert threads() == {1}
    second.__exit__(None, None, None)
    assert threads() == {2}
