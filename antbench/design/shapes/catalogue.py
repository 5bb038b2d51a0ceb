"""The shapes by name, and which sizes and models go with which."""

from collections.abc import Mapping

from antbench.design.shapes.circle import Circle
from antbench.design.shapes.rectangle import Rectangle
from antbench.design.shapes.shape import Shape
from antbench.design.shapes.triangle import Triangle
from antbench.errors import InputError

_ALL: tuple[type[Shape], ...] = (Triangle, Rectangle, Circle)
SHAPES = {shape.name: shape for shape in _ALL}
SIZE_NAMES = tuple(dict.fromkeys(name for shape in _ALL for name in shape.size_names()))
MODELS = tuple(dict.fromkeys(model for shape in _ALL for model in shape.models))


def find_shape(name: str | None, sizes_m: Mapping[str, float], prefix: str) -> type[Shape]:
    """The named shape, or else the first that has all these sizes. `prefix` spells an option."""
    fitting = [shape for shape in _ALL if set(sizes_m) <= set(shape.size_names())]
    shape = SHAPES[name] if name else (fitting or _ALL)[0]
    for size in sizes_m:
        if size not in shape.size_names():
            owner = next(other for other in _ALL if size in other.size_names())
            own = " and ".join(prefix + each for each in shape.size_names())
            raise InputError(
                f"{prefix}{size} belongs to a {owner.name}. This {shape.name} has {own}."
            )
    return shape


def find_model(shape: type[Shape], model: str | None) -> str:
    if model is not None and model not in shape.models:
        known = " or ".join(shape.models)
        raise InputError(f"A {shape.name} has no model '{model}'. Choose {known}.")
    return model or shape.models[0]
