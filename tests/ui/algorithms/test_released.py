"""What Processing offered and exported in each release still holds. See tests/released."""

import pytest

from tests.released.observing import (
    PACKAGES,
    algorithm_names,
    each_stored,
    figures,
    output_fields,
    stored,
    unpack,
    with_paths,
)

ALGORITHMS = each_stored("processing")
CALLS = [(version, name) for version, name in ALGORITHMS if "run" in stored(version, "processing")[name]]
EXPORTED = [(version, name) for version, name in each_stored("projects") if name != "stepping"]


@pytest.mark.parametrize(("version", "name"), ALGORITHMS)
def test_released_parameters_and_outputs_remain(provider, version, name):
    algorithm = provider.algorithm(name)
    then, now = stored(version, "processing")[name], algorithm_names(algorithm)
    assert algorithm.id() == f"pcenter:{name}"
    assert then["outputs"].items() <= now["outputs"].items()
    for parameter, was in then["parameters"].items():
        has = now["parameters"].pop(parameter)
        assert (has["type"], has["default"]) == (was["type"], was["default"]), parameter
        assert has["optional"] >= was["optional"] and has["choices"] >= was["choices"], parameter
    required = [added for added, has in now["parameters"].items() if not has["optional"]]
    assert [added for added in required if now["parameters"][added]["default"] is None] == []


@pytest.mark.parametrize(("version", "name"), CALLS)
def test_a_released_call_gives_the_released_outputs_and_fields(run, tmp_path, version, name):
    then = stored(version, "processing")[name]["run"]
    outputs = run(name, **with_paths(then["parameters"], unpack(version, tmp_path, name)))
    assert set(then["returns"]) <= set(outputs)
    now = output_fields(outputs)
    for output, fields in then["fields"].items():
        assert fields.items() <= now[output].items(), output


@pytest.mark.parametrize(("version", "name"), EXPORTED)
def test_a_released_geopackage_is_confirmed(run, tmp_path, version, name):
    parameters = stored(version, "projects")[name].get("parameters") or PACKAGES[name]
    folder = unpack(version, tmp_path, name)
    outputs = run("verify", RESULT=str(folder / f"{name}.gpkg"), **with_paths(parameters, folder))
    assert outputs["STATUS"] == "confirmed", outputs["MESSAGE"]


@pytest.mark.parametrize(("version", "name"), EXPORTED)
def test_a_released_geopackage_is_reported(run, tmp_path, version, name):
    report = unpack(version, tmp_path, name) / "report.html"
    run("report", RESULT=str(tmp_path / f"{name}.gpkg"), REPORT=str(report))
    headline = stored(version, "projects")[name]["headline"]
    assert set(figures(headline)) <= set(figures(report.read_text(encoding="utf-8")))
