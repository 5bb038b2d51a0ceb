"""Between a patch and the [design] table of a target."""

from typing import Any

from antbench.config.choices import choose
from antbench.config.target_tables import DesignTable
from antbench.design.laminates import Substrate
from antbench.design.patch.model import Feed, Patch
from antbench.design.shapes.catalogue import SHAPES, SIZE_NAMES, find_shape
from antbench.design.shapes.shape import Shape
from antbench.errors import InputError

_FEED_KEYS = {
    "proximity": ("line_width", "overlap", "fork_spacing", "fork_width", "stack"),
    "probe": ("offset", "probe_diameter"),
    "edge": ("line_width", "transformer_width", "transformer_length"),
    "inset": ("line_width", "inset", "inset_gap"),
}


def _field(key: str) -> str:
    """Of Feed."""
    return {"line_width": "width_m", "stack": "stack"}.get(key, f"{key}_m")


def patch_of(table: DesignTable) -> Patch:
    """What the table leaves open is filled in as `design` would."""
    from antbench.design.patch.first_guess import first_guess

    sizes_m = {key: size for key in SIZE_NAMES if (size := getattr(table, key)) and key != "width"}
    named = table.shape and choose(table.shape, tuple(SHAPES), "design.shape")
    shape = find_shape(named, sizes_m, "design.")
    if (main := shape.size_names()[0]) not in sizes_m:
        raise InputError(f'[design] needs the {shape.name}\'s {main}, such as {main} = "30 mm".')
    given = {key: getattr(table, key) for keys in _FEED_KEYS.values() for key in keys}
    spelt = {}
    if table.width and "width" in shape.size_names():
        sizes_m["width"] = table.width
    elif table.width and table.line_width:
        raise InputError(f"On a {shape.name}, design.width is line_width. Give only one of them.")
    elif table.width:
        given["line_width"], spelt["line_width"] = table.width, "width"
    own = _FEED_KEYS[table.feed]
    for feed, keys in _FEED_KEYS.items():
        for key in keys:
            if key not in own and given[key] is not None:
                name = spelt.get(key, key)
                raise InputError(f'design.{name} needs feed = "{feed}", but it is "{table.feed}".')
    return first_guess(
        Substrate(table.er, table.height, table.tand),
        Feed(table.feed, **{_field(key): given[key] for key in own}),
        shape=shape,
        sizes_m=sizes_m,
        board_m=table.board,
        model=model_of(table, shape),
        coupling_factor=table.coupling_factor,
    )


def model_of(table: DesignTable, shape: type[Shape]) -> str:
    return choose(table.model or shape.models[0], shape.models, f"design.model of a {shape.name}")


def millimetres(metres: float) -> str:
    return f"{metres * 1e3:.7g} mm"


def patch_keys(patch: Patch) -> dict[str, Any]:
    keys: dict[str, Any] = {"shape": patch.shape.name}
    keys |= {name: millimetres(size_m) for name, size_m in patch.shape.sizes.items()}
    keys |= {
        "er": float(f"{patch.substrate.eps_r:.6g}"),
        "height": millimetres(patch.substrate.height_m),
        "tand": patch.substrate.tan_delta,
        "board": millimetres(patch.board_m),
        "feed": patch.feed.kind,
    }
    for key in _FEED_KEYS[patch.feed.kind]:
        if (value := getattr(patch.feed, _field(key))) is not None:
            spelt = "width" if key == "line_width" and "width" not in keys else key
            keys[spelt] = value if isinstance(value, str) else millimetres(value)
    return keys | ({} if patch.coupling_factor == 1 else {"coupling_factor": patch.coupling_factor})
