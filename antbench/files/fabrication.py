"""Gerber X2, Excellon and DXF files of a board: millimetres, from its lower left corner."""

import io
import zipfile
from collections.abc import Callable, Sequence
from typing import Any, get_args

import gerber_writer

from antbench.design.layout.boards import BOARD_NAMES, Artwork, Board, Disc
from antbench.design.layout.geometry import CopperName
from antbench.design.shapes.shape import Point, Polygon
from antbench.version import __version__

# KiCad's endings, which board houses recognise.
_ENDINGS = (
    "F_Cu.gbr",
    "In1_Cu.gbr",
    "In2_Cu.gbr",
    "B_Cu.gbr",
    "F_Mask.gbr",
    "B_Mask.gbr",
    "Edge_Cuts.gbr",
    "PTH.drl",
    "NPTH.drl",
)
ALL_BOARD_FILES = (
    *(f"{board}/{board}-{ending}" for board in BOARD_NAMES for ending in _ENDINGS),
    *(f"{board}.zip" for board in BOARD_NAMES),
    *(f"dxf/{layer}.dxf" for layer in get_args(CopperName)),
)
_PROFILE_PEN_MM = 0.1
_Placer = Callable[[Point], Point]


def board_files(board: Board) -> dict[str, bytes]:
    """Each file by its path in the output folder. The zip holds what a board house needs."""
    left_m, bottom_m = min(board.outline)

    def place(point: Point) -> Point:
        return round((point[0] - left_m) * 1e3, 6), round((point[1] - bottom_m) * 1e3, 6)

    last = 4 if board.inner else 2
    texts = {
        "F_Cu.gbr": _copper(board.top, "Copper,L1,Top", place),
        # An empty layer says that there is no copper; a missing one would raise a query.
        "B_Cu.gbr": _copper(board.bottom or Artwork("ground", ()), f"Copper,L{last},Bot", place),
        "F_Mask.gbr": _open_mask(board.outline, "Soldermask,Top", place),
        "B_Mask.gbr": _open_mask(board.outline, "Soldermask,Bot", place),
        "Edge_Cuts.gbr": _profile(board.outline, place),
    }
    if board.unplated:
        texts["NPTH.drl"] = _drill(board.unplated, f"NonPlated,1,{last},NPTH", place)
    if board.plated:
        texts["PTH.drl"] = _drill(board.plated, f"Plated,1,{last},PTH", place)
    if board.inner:
        texts["In1_Cu.gbr"] = _copper(board.inner, "Copper,L2,Inr", place)
        texts["In2_Cu.gbr"] = _copper(Artwork("feed", ()), "Copper,L3,Inr", place)
    named = {f"{board.name}-{ending}": text.encode("ascii") for ending, text in texts.items()}
    files = {f"{board.name}/{name}": content for name, content in named.items()}
    files[f"{board.name}.zip"] = _zipped(named)
    for artwork in filter(None, (board.top, board.inner, board.bottom)):
        files[f"dxf/{artwork.name}.dxf"] = _dxf(board, artwork, place)
    return files


def _path(polygon: Polygon, place: _Placer) -> Any:
    path = gerber_writer.Path()
    path.moveto(place(polygon[-1]))
    for point in polygon:
        path.lineto(place(point))
    return path


def _gerber(layer: Any) -> str:
    gerber_writer.set_generation_software("antbench", "antbench", __version__)
    return f"{layer.dumps_gerber()}\n"


def _copper(artwork: Artwork, function: str, place: _Placer) -> str:
    layer = gerber_writer.DataLayer(function)
    for polygon in artwork.polygons:
        layer.add_region(_path(polygon, place), "Conductor")
    for discs, purpose in ((artwork.clearances, "AntiPad"), (artwork.pads, "ComponentPad")):
        for disc in discs:
            size_mm = round(disc.diameter_m * 1e3, 4)
            master = gerber_writer.Circle(size_mm, purpose, negative=purpose == "AntiPad")
            layer.add_pad(master, place((disc.x_m, disc.y_m)))
    return _gerber(layer)


def _open_mask(outline: Polygon, function: str, place: _Placer) -> str:
    """One opening over the whole board: mask on the patch would lower its frequency."""
    layer = gerber_writer.DataLayer(function, negative=True)
    layer.add_region(_path(outline, place), "")
    return _gerber(layer)


def _profile(outline: Polygon, place: _Placer) -> str:
    layer = gerber_writer.DataLayer("Profile,NP")
    layer.add_traces_path(_path(outline, place), _PROFILE_PEN_MM, "Profile")
    return _gerber(layer)


def _drill(holes: Sequence[Disc], function: str, place: _Placer) -> str:
    sizes_m = sorted({hole.diameter_m for hole in holes})
    lines = ["M48", f"; #@! TF.FileFunction,{function}"]
    lines += [f";TYPE={'PLATED' if function.startswith('Plated') else 'NON_PLATED'}"]
    lines += ["FMAT,2", "METRIC"]
    lines += [f"T{tool}C{size_m * 1e3:.3f}" for tool, size_m in enumerate(sizes_m, start=1)]
    lines += ["%", "G05"]
    for tool, size_m in enumerate(sizes_m, start=1):
        lines.append(f"T{tool}")
        centres = (place((hole.x_m, hole.y_m)) for hole in holes if hole.diameter_m == size_m)
        lines += [f"X{x:.3f}Y{y:.3f}" for x, y in centres]
    return "\n".join([*lines, "M30", ""])


def _dxf(board: Board, artwork: Artwork, place: _Placer) -> bytes:
    from ezdxf import units
    from ezdxf.filemanagement import new

    document = new("R2000", units=units.MM)
    space = document.modelspace()
    contents: dict[str, Sequence[Polygon | Disc]] = {
        "COPPER": (*artwork.polygons, *artwork.pads),
        "CLEARANCE": artwork.clearances,
        "OUTLINE": (board.outline,),
        "PLATED_HOLES": board.plated,
        "HOLES": board.unplated,
    }
    for colour, (name, shapes) in enumerate(contents.items(), start=1):
        document.layers.add(name, color=colour)
        for shape in shapes:
            on_layer = {"layer": name}
            if isinstance(shape, Disc):
                space.add_circle(place((shape.x_m, shape.y_m)), shape.diameter_m * 500, on_layer)
            else:
                space.add_lwpolyline(map(place, shape), close=True, dxfattribs=on_layer)
    text = io.StringIO()
    document.write(text)
    return document.encode(text.getvalue())


def _zipped(files: dict[str, bytes]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()
