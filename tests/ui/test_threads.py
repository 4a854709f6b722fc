import itertools
import threading
import time
import weakref
from pathlib import Path

import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsCoordinateTransformContext

from pcenter.pcenter_core import PCenterError
from pcenter.ui.geometry import crs_wkt, is_planar, proj_crs, qgis_crs, wgs84
from pcenter.ui.threads import in_plain_thread, start_in_plain_thread

MERIDIANS = itertools.count(1)


def new_definition():
    """Of a CRS that is not in QGIS's cache."""
    return f"+proj=laea +lat_0=31.234 +lon_0={next(MERIDIANS)}.567 +datum=WGS84"


def new_wkt():
    return crs_wkt(proj_crs(new_definition())).replace("31.234", "32.345")


def on_a_thread_that_ends(make):
    """The main thread uses the CRS meanwhile, which keeps it in QGIS's cache."""
    made, is_made, is_used = [], threading.Event(), threading.Event()
    thread = threading.Thread(target=lambda: (made.append(make()), is_made.set(), is_used.wait()))
    thread.start()
    assert is_made.wait(30)
    made[0].hasAxisInverted()
    is_used.set()
    thread.join()
    # QGIS clears up after Python has let go of the thread.
    while Path(f"/proc/self/task/{thread.native_id}").exists():
        time.sleep(0.01)
    return made[0]


def is_whole(crs):
    to_degrees = QgsCoordinateTransform(crs, wgs84(), QgsCoordinateTransformContext())
    return not is_planar(crs) and to_degrees.isValid() and 31 < to_degrees.transform(0, 0).y() < 33


@pytest.mark.parametrize(("make", "new_text"), [(qgis_crs, new_wkt), (proj_crs, new_definition)])
def test_a_crs_outlives_the_thread_that_asked_for_it(make, new_text):
    text = new_text()
    assert is_whole(on_a_thread_that_ends(lambda: make(text)))
    assert is_whole(make(text))


def test_a_crs_that_qgis_makes_during_a_job_outlives_the_job():
    crs = in_plain_thread(lambda: QgsCoordinateReferenceSystem.fromProj(new_definition()))
    assert in_plain_thread(threading.current_thread).is_alive()
    assert is_whole(crs)


def test_a_layer_whose_crs_another_thread_took_with_it_is_refused(make_layer, read):
    layer = make_layer("POINT(0 0)", name="towns")
    text = new_wkt()
    crs = on_a_thread_that_ends(lambda: QgsCoordinateReferenceSystem.fromWkt(text))
    if crs_wkt(crs):
        pytest.skip("This QGIS keeps the definition.")
    layer.setCrs(crs)
    with pytest.raises(PCenterError, match=r"lost the definition of the CRS of 'towns'.*restart QGIS"):
        read(layer)


def test_jobs_in_a_row_start_no_more_threads_and_jobs_at_once_do_not_wait_for_each_other():
    meeting = threading.Barrier(3, timeout=30)
    jobs = [start_in_plain_thread(meeting.wait) for _ in range(3)]
    assert sorted(job.result() for job in jobs) == [0, 1, 2]
    before = set(threading.enumerate())
    assert {in_plain_thread(lambda: in_plain_thread(threading.current_thread)) for _ in range(50)} <= before


def test_an_idle_thread_holds_nothing_of_its_last_job():
    held = threading.Event()
    reference = weakref.ref(held)
    assert in_plain_thread(held.is_set) is False
    del held
    assert reference() is None


def test_an_error_reaches_the_caller_and_a_failing_caller_waits_for_its_job():
    with pytest.raises(ZeroDivisionError):
        in_plain_thread(lambda: 1 / 0)
    steps, failed = [], threading.Event()

    def fail():
        failed.set()
        raise KeyError

    with pytest.raises(KeyError):
        in_plain_thread(lambda: (failed.wait(30), time.sleep(0.05), steps.append("ended")), fail)
    assert steps == ["ended"]
