import pytest
from qgis.core import QgsProcessingAlgorithm, QgsProcessingException


@pytest.fixture
def package(run, strip, tmp_path):
    return run("cover", INPUT=strip, P=2, PACKAGE=str(tmp_path / "result.gpkg"))["PACKAGE"]


def test_a_pdf_alone_is_written_on_the_main_thread(run, provider, package, strip, project, tmp_path):
    assert provider.algorithm("report").flags() & QgsProcessingAlgorithm.Flag.FlagNoThreading
    outputs = run("report", RESULT=package, PDF=str(tmp_path / "map.pdf"), BACKDROP=[strip])
    assert "REPORT" not in outputs
    assert (tmp_path / "map.pdf").read_bytes().startswith(b"%PDF")
    assert not project.layoutManager().layouts()


def test_the_report_of_a_package_has_the_sites_attributes(run, strip, make_layer, tmp_path):
    lots = make_layer("POINT(1 1)", crs=None, Name=["Mill"], id=[77], address=["1 Mill Lane"])
    package = run("cover", INPUT=strip, P=1, CANDIDATES=lots, PACKAGE=str(tmp_path / "lots.gpkg"))["PACKAGE"]
    run("report", RESULT=package, REPORT=str(tmp_path / "report.html"), PDF=str(tmp_path / "map.pdf"))
    assert ">id_2: 77 · address: 1 Mill Lane<" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_run_with_no_file_is_refused(run, package):
    with pytest.raises(QgsProcessingException, match="Give a file"):
        run("report", RESULT=package)


@pytest.mark.parametrize("name", ["cover", "report"])
def test_the_heading_is_given_or_is_the_projects(name, run, package, strip, project, tmp_path):
    project.setTitle("Depots")
    inputs = {"RESULT": package} if name == "report" else {"INPUT": strip, "P": 2}
    run(name, **inputs, AUTHOR="Dana <planning>", REPORT=str(tmp_path / "report.html"))
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<h1>Depots</h1>" in page
    assert "Dana &lt;planning&gt;" in page
