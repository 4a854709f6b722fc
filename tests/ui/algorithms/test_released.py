import pytest

from tests.released.observing import PACKAGES, algorithm_names, figures, output_fields, stored, with_paths

RELEASED = stored("processing")


@pytest.mark.parametrize("name", RELEASED)
def test_released_parameters_and_outputs_remain(provider, name):
    algorithm = provider.algorithm(name)
    then, now = RELEASED[name], algorithm_names(algorithm)
    assert algorithm.id() == f"pcenter:{name}"
    assert then["outputs"].items() <= now["outputs"].items()
    for parameter, was in then["parameters"].items():
        has = now["parameters"].pop(parameter)
        assert (has["type"], has["default"]) == (was["type"], was["default"]), parameter
        assert has["optional"] >= was["optional"] and has["choices"] >= was["choices"], parameter
    required = [added for added, has in now["parameters"].items() if not has["optional"]]
    assert [added for added in required if now["parameters"][added]["default"] is None] == []


@pytest.mark.parametrize("name", PACKAGES)
def test_a_released_call_gives_the_released_outputs_and_fields(run, studies, name):
    then = RELEASED[name]["run"]
    outputs = run(name, **with_paths(then["parameters"], studies))
    assert set(then["returns"]) <= set(outputs)
    now = output_fields(outputs)
    for output, fields in then["fields"].items():
        assert fields.items() <= now[output].items(), output


@pytest.mark.parametrize("name", PACKAGES)
def test_a_released_geopackage_is_confirmed(run, studies, name):
    outputs = run("verify", RESULT=str(studies / f"{name}.gpkg"), **with_paths(PACKAGES[name], studies))
    assert outputs["STATUS"] == "confirmed", outputs["MESSAGE"]


@pytest.mark.parametrize("name", PACKAGES)
def test_a_released_geopackage_is_reported(run, studies, name):
    report = studies / "report.html"
    run("report", RESULT=str(studies / f"{name}.gpkg"), REPORT=str(report))
    page = report.read_text(encoding="utf-8")
    assert [figure for figure in figures(stored("projects")[name]["headline"]) if figure not in page] == []
