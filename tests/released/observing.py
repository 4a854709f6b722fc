"""What a user or a script can see of P-Center, as plain data. Each release's view is in `stored/`."""

import dataclasses
import inspect
import json
import re
import tarfile
import zipfile
from functools import cache
from pathlib import Path

STORED = Path(__file__).parent / "stored"
INPUTS = (".geojson", ".csv")
VERSIONS = ("1.0.0", "1.1.0")
MODULES = ("", ".drawing", ".verification")
# The constraints of the GeoPackages of 1.0.0: a Processing parameter, and an input file or a value.
PACKAGES = {
    "cover": {"INPUT": "districts.geojson", "WEIGHT_FIELD": "priority", "EXISTING": "stations.geojson"},
    "fewest": {"INPUT": "districts.geojson", "EXCLUDED": "lake.geojson", "INSIDE_REGION": True},
    "tradeoff": {"INPUT": "districts.geojson", "CANDIDATES": "plots.geojson"},
    "evaluate": {
        "INPUT": "districts.geojson",
        "EXISTING": "stations.geojson",
        "EXTENT": "492000.0,508000.0,-6263.492063492063,8263.492063492064 [EPSG:32636]",
    },
}


@cache
def _archived(version):
    """By name, the bytes of each file in the release's archive."""
    (path,) = (STORED / version).glob("studies.*")
    if path.suffix == ".zip":
        with zipfile.ZipFile(path) as archive:
            return {name: archive.read(name) for name in archive.namelist()}
    with tarfile.open(path) as archive:
        return {member.name: archive.extractfile(member).read() for member in archive}


@cache
def stored(version, name):
    """Every caller gets the same object, so none may change it."""
    path = STORED / version / f"{name}.json"
    return json.loads(path.read_bytes() if path.exists() else _archived(version)[path.name])


def each_stored(name):
    """Every version with each key of its file of that name."""
    return [(version, key) for version in VERSIONS for key in stored(version, name)]


def unpack(version, folder, study=None):
    """Writes the input layers, and the project and the GeoPackage of one study or of all."""
    for name, content in _archived(version).items():
        if name.endswith(INPUTS) or study in (None, Path(name).stem):
            (folder / name).write_bytes(content)
    return folder


def with_paths(parameters, folder):
    return {
        name: str(folder / value) if str(value).endswith(INPUTS) else value
        for name, value in parameters.items()
    }


def signature(function):
    """Each parameter as its name, its kind and the `repr` of its default, or None if it has none."""
    return [
        [entry.name, entry.kind.name, None if entry.default is entry.empty else repr(entry.default)]
        for entry in inspect.signature(function).parameters.values()
    ]


def python_names(module):
    """Every exported function and class, and each class's public members."""
    found = {}
    for name in module.__all__:
        exported = getattr(module, name)
        if not inspect.isclass(exported):
            found[name] = {"parameters": signature(exported)}
            continue
        found[name] = {"bases": [base.__name__ for base in exported.__mro__[1:]]}
        constructor = exported.__new__ if issubclass(exported, tuple) else exported.__init__
        if inspect.isfunction(constructor):
            found[name]["parameters"] = signature(constructor)[1:]
        for member, value in inspect.getmembers(exported):
            if not member.startswith("_") and (inspect.isfunction(value) or inspect.ismethod(value)):
                found[f"{name}.{member}"] = {"parameters": signature(value)}
            elif not member.startswith("_") and isinstance(value, property):
                found[f"{name}.{member}"] = {}
        if dataclasses.is_dataclass(exported):
            found.update({f"{name}.{field.name}": {} for field in dataclasses.fields(exported)})
    return found


def algorithm_names(algorithm):
    return {
        "parameters": {
            entry.name(): {
                "type": entry.type(),
                "default": entry.defaultValue(),
                "optional": bool(entry.flags() & entry.Flag.FlagOptional),
                "choices": len(entry.options()) if entry.type() == "enum" else 0,
            }
            for entry in algorithm.parameterDefinitions()
        },
        "outputs": {entry.name(): entry.type() for entry in algorithm.outputDefinitions()},
    }


def output_fields(outputs):
    """The fields of each layer among an algorithm's outputs."""
    return {
        name: {field.name(): field.typeName() for field in layer.fields()}
        for name, layer in outputs.items()
        if hasattr(layer, "fields")
    }


def result_layers(project):
    """By layer id, each feature's attributes and the bounds of its geometry."""
    return {
        layer_id: [_feature(feature) for feature in layer.getFeatures()]
        for layer_id, layer in project.mapLayers().items()
        if layer.providerType() == "memory"
    }


def _feature(feature):
    values = (value if isinstance(value, (int, float, str)) else None for value in feature.attributes())
    box = feature.geometry().boundingBox()
    bounds = (
        [box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()] if feature.hasGeometry() else None
    )
    return {**dict(zip(feature.fields().names(), values)), "bounds": bounds}


def figures(text):
    """The numbers in a text. Its wording is free to change."""
    return re.findall(r"\d+(?:\.\d+)?", text)
