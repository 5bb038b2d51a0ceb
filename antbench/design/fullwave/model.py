"""A patch on a mesh as an openEMS input file.

Only y ≥ 0 is modelled, behind a magnetic wall. The half port therefore has 100 Ω and carries
half of the current.
"""

import math
from dataclasses import dataclass
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from antbench.design.constants import ETA0_OHM, MU0_H_PER_M, skin_depth, wavenumber
from antbench.design.fullwave.mesh import Mesh
from antbench.design.fullwave.staircase import patch_outline
from antbench.design.laminates import Substrate
from antbench.design.layout.geometry import Geometry, build_geometry
from antbench.design.patch.model import SYSTEM_OHM, Patch

VOLTAGE_FILE = "port_voltage"
CURRENT_FILE = "port_current"
LONGEST_RUN_PERIODS = 120
# The pulse is 20 dB down this far from its centre frequency, and openEMS ends it after 9/(π fc).
_PULSE_HALF_WIDTH = 0.6
PULSE_PERIODS = 9 / (math.pi * _PULSE_HALF_WIDTH)
# openEMS puts a magnetic wall midway between the first two lines. A line this close below y = 0
# brings the wall onto the plane of symmetry. The cell holds no field, but openEMS would shorten
# its time step for it, which is why the file sets the step.
_WALL_CELL_SHARE = 1e-3
_Z = 2

Corner = tuple[float, float, float]


@dataclass(frozen=True)
class SolverInput:
    xml: str
    frequency_hz: float
    time_step_s: float
    cells: int
    excess_inductance_h: float
    """What the port has beyond the real connector's pin; to be taken off its impedance."""


def build_model(patch: Patch, frequency_hz: float, mesh: Mesh) -> SolverInput:
    geometry = build_geometry(patch)
    root = Element("openEMS")
    _add_settings(root, frequency_hz, mesh.time_step_s)
    structure = _add(root, "ContinuousStructure", CoordSystem=0)
    properties = _add(structure, "Properties")
    _add_board(properties, patch, geometry, mesh, frequency_hz)
    is_probe = patch.feed.kind == "probe"
    x, y = mesh.snap((geometry.port.x_m, 0.0 if is_probe else geometry.port.width_m / 2))
    _add_port(properties, x, y, geometry.port.z_high_m)
    grid = _add(structure, "RectilinearGrid", DeltaUnit=1, CoordSystem=0)
    lines_y = np.insert(mesh.y, 0, -_WALL_CELL_SHARE * mesh.y[1])
    for tag, lines in (("XLines", mesh.x), ("YLines", lines_y), ("ZLines", mesh.z)):
        _add(grid, tag).text = ",".join(map(_text, lines))
    ElementTree.indent(root)
    return SolverInput(
        xml=ElementTree.tostring(root, encoding="unicode"),
        frequency_hz=frequency_hz,
        time_step_s=mesh.time_step_s,
        cells=mesh.cells,
        excess_inductance_h=_excess_inductance(patch, mesh, x) if is_probe else 0.0,
    )


def _conductivity(patch: Patch, layer: Substrate, frequency_hz: float) -> float:
    """σ = ω ε tan δ. The metal is perfect; between two plates, copper adds skin depth / height."""
    tan_delta = layer.tan_delta + skin_depth(frequency_hz) / patch.total_height_m
    return wavenumber(frequency_hz) / ETA0_OHM * layer.eps_r * tan_delta


def _excess_inductance(patch: Patch, mesh: Mesh, x_m: float) -> float:
    """A probe is one line of the grid, and acts as a wire of radius 0.14 √(dx² + dy²).

    Between plates, a wire of radius r has μ0 h ln(R/r) / 2π more inductance than a pin of radius R.
    """
    index = int(np.searchsorted(mesh.x, x_m))
    radius_m = 0.14 * math.hypot((mesh.x[index + 1] - mesh.x[index - 1]) / 2, mesh.y[1])
    ratio = patch.feed.pin_diameter_m / 2 / radius_m
    return MU0_H_PER_M * patch.total_height_m * math.log(ratio) / (2 * math.pi)


def _add_settings(root: Element, frequency_hz: float, time_step_s: float) -> None:
    half_width_hz = _PULSE_HALF_WIDTH * frequency_hz
    settings = _add(
        root,
        "FDTD",
        NumberOfTimesteps=math.ceil((LONGEST_RUN_PERIODS + 1) / frequency_hz / time_step_s),
        TimeStep=time_step_s,
        # The port signals decide when to stop. The field energy is checked by the wall clock.
        endCriteria=1e-30,
        f_max=frequency_hz + half_width_hz,
    )
    _add(settings, "Excitation", Type=0, f0=frequency_hz, fc=half_width_hz)
    sides = dict.fromkeys(("xmin", "xmax", "ymin", "ymax", "zmin", "zmax"), "MUR")
    _add(settings, "BoundaryCond", **(sides | {"ymin": "PMC"}))


def _add_board(
    properties: Element, patch: Patch, geometry: Geometry, mesh: Mesh, frequency_hz: float
) -> None:
    low, high = mesh.snap(min(geometry.outline)), mesh.snap(max(geometry.outline))
    for number, layer in enumerate(geometry.dielectrics, 1):
        material = _add(properties, "Material", Name=f"laminate_{number}")
        conductivity = _conductivity(patch, layer.substrate, frequency_hz)
        _add(material, "Property", Epsilon=layer.substrate.eps_r, Kappa=conductivity)
        _add_box(material, 0, (*low, layer.z_low_m), (*high, layer.z_high_m))
        if layer.air_m:
            # A cell as thin as the air would shorten the time step tenfold, so it shares one.
            top_m = float(mesh.z[mesh.z > layer.z_low_m + layer.air_m][0])
            share, eps_r = layer.air_m / (top_m - layer.z_low_m), layer.substrate.eps_r
            along, across = share + (1 - share) * eps_r, 1 / (share + (1 - share) / eps_r)
            mixed = _add(properties, "Material", Name="air_gap", Isotropy=0)
            tensor = ",".join(map(_text, (along, along, across)))
            _add(mixed, "Property", Epsilon=tensor, Kappa=",".join([_text(conductivity)] * 3))
            _add_box(mixed, 1, (*low, layer.z_low_m), (*high, top_m))
    for copper in geometry.copper:
        shapes = _add(_add(properties, "Metal", Name=copper.name), "Primitives")
        polygons = [tuple(map(mesh.snap, polygon)) for polygon in copper.polygons]
        if copper.name == "patch":
            polygons[0] = patch_outline(patch, mesh)
        for polygon in polygons:
            shape = _add(shapes, "Polygon", Priority=10, NormDir=_Z, Elevation=copper.z_m)
            for x, y in polygon:
                _add(shape, "Vertex", X1=x, X2=y)


def _add_port(properties: Element, x: float, half_width: float, top: float) -> None:
    gap = (x, 0.0, 0.0), (x, half_width, top)
    load = _add(properties, "LumpedElement", Name="load", Direction=_Z, Caps=1, R=2 * SYSTEM_OHM)
    _add_box(load, 5, *gap)
    _add_box(_add(properties, "Excitation", Name="source", Type=0, Excite="0,0,-1"), 5, *gap)
    voltage = _add(properties, "ProbeBox", Name=VOLTAGE_FILE, Type=0, Weight=-1)
    _add_box(voltage, 5, (x, 0.0, 0.0), (x, 0.0, top))
    current = _add(properties, "ProbeBox", Name=CURRENT_FILE, Type=1, Weight=2, NormDir=_Z)
    _add_box(current, 5, (x, 0.0, top / 2), (x, half_width, top / 2))


def _add_box(owner: Element, priority: int, low: Corner, high: Corner) -> None:
    box = _add(_add(owner, "Primitives"), "Box", Priority=priority)
    for tag, (x, y, z) in (("P1", low), ("P2", high)):
        _add(box, tag, X=x, Y=y, Z=z)


def _add(parent: Element, tag: str, **attributes: str | float) -> Element:
    return ElementTree.SubElement(parent, tag, {key: _text(v) for key, v in attributes.items()})


def _text(value: str | float) -> str:
    """One format for lines and corners alike: openEMS finds an edge on a line by equality."""
    return value if isinstance(value, str) else f"{value:.10g}"
