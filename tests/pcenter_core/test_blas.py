"""Products without numpy's BLAS, and OpenBLAS's threads as threadpoolctl sees them."""

import numpy as np
import pytest
from shapely.geometry import box
from threadpoolctl import ThreadpoolController

from pcenter_core import blas, solve
from pcenter_core.blas import one_thread

pytestmark = pytest.mark.portability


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


@pytest.mark.parametrize("sizes", [(5, 7, 3), (1, 7, 3), (5, 1, 3), (5, 7, 1), (0, 7, 3), (5, 0, 3)])
def test_the_product_by_scipy_is_numpys_in_any_layout(sizes, monkeypatch):
    monkeypatch.setattr(blas, "_numpy_has_blas", lambda: False)

    def layouts(shape):
        table = np.random.default_rng(shape).integers(-9, 9, shape).astype(np.float32)
        return table, np.asfortranarray(table), np.repeat(table, 2, axis=1)[:, ::2], table.astype(float)

    for first in layouts(sizes[:2]):
        for second in layouts(sizes[1:]):
            found, expected = blas.product(first, second), first @ second
            assert found.dtype == expected.dtype
            assert np.array_equal(found, expected)


@pytest.mark.parametrize(("record", "has_blas"), [({"name": "none"}, False), ({"found": True}, True)])
def test_numpys_record_of_its_build_tells_whether_it_has_blas(record, has_blas, monkeypatch):
    monkeypatch.setattr(np.__config__, "CONFIG", {"Build Dependencies": {"blas": record}}, raising=False)
    assert blas._numpy_has_blas.__wrapped__() == has_blas
