"""Describes Python names and commands as plain data, and says how a description breaks another."""

import dataclasses
import inspect
import re

PACKAGES = ("labtem", "labtem_drivers", "labtem_sim")
_POSITIONAL = ("positional_only", "positional_or_keyword")


def parameters(function):
    """Each parameter's name, with "kind" or "kind = default"."""
    found = {}
    for name, parameter in inspect.signature(function).parameters.items():
        found[name] = parameter.kind.name.lower()
        if parameter.default is not parameter.empty:
            found[name] += f" = {_default_text(parameter.default)}"
    return found


def _default_text(value):
    """An object is named by its class, whose own entry holds its defaults."""
    is_literal = value is None or isinstance(value, bool | int | float | str | bytes | tuple)
    return repr(value) if is_literal else f"<{type(value).__name__}>"


def parameter_breaks(released, now):
    """Why a call that was right for the `released` parameters could be wrong `now`."""
    breaks = []
    for place, (name, was) in enumerate(released.items()):
        if name not in now:
            breaks.append(f"{name} is gone")
            continue
        kind, _, default = was.partition(" = ")
        kind_now, _, default_now = now[name].partition(" = ")
        if kind_now != kind:
            breaks.append(f"{name} was {kind}, and is {kind_now}")
        if kind in _POSITIONAL and list(now).index(name) != place:
            breaks.append(f"{name} has moved")
        if default and default_now != default:
            breaks.append(f"{name} had the default {default}")
    for name, text in now.items():
        is_optional = " = " in text or text.startswith("var_")
        if name not in released and not is_optional:
            breaks.append(f"{name} is new and has no default")
    return breaks


def members(cls):
    """Public methods with their parameters; fields, properties and constants with None.

    What a class inherits from another library is that library's to keep.
    """
    found = {}
    for base in cls.__mro__:
        if base.__module__.partition(".")[0] not in PACKAGES:
            continue
        for name in [*inspect.get_annotations(base), *vars(base)]:
            if name.startswith("_") or name == "model_config" or name in found:
                continue
            value = inspect.getattr_static(cls, name, None)
            is_method = inspect.isfunction(value) or isinstance(value, classmethod | staticmethod)
            found[name] = parameters(getattr(cls, name)) if is_method else None
    return found


def describe(thing):
    if not inspect.isclass(thing):
        return {"parameters": parameters(thing)} if callable(thing) else {}
    found = {"bases": [base.__name__ for base in thing.__mro__[1:] if _is_public_base(base)]}
    if not (issubclass(thing, BaseException) or is_protocol(thing)):
        found["parameters"] = parameters(thing)
    if dataclasses.is_dataclass(thing):
        found["fields"] = [field.name for field in dataclasses.fields(thing)]
    return found | {"members": members(thing)}


def _is_public_base(base):
    is_ours_or_pymeasure = base.__module__.partition(".")[0] in (*PACKAGES, "pymeasure")
    is_private = base.__name__.startswith("_")
    return issubclass(base, BaseException) or (is_ours_or_pymeasure and not is_private)


def is_protocol(cls):
    return getattr(cls, "_is_protocol", False)


def usage(help_text):
    """A command's arguments, and how many values each flag takes, from its --help."""
    arguments = re.search(r"\[OPTIONS\] *(.*)", help_text)[1]
    options = help_text.partition("\nOptions:\n")[2].partition("\n\n")[0]
    flags = {}
    for heading in re.findall(r"^  (-\S+(?: \S+)*)", options, re.MULTILINE):
        words = heading.replace(",", "").split()
        names = [word for word in words if word.startswith("-")]
        flags |= dict.fromkeys(names, len(words) - len(names))
    return {"arguments": re.sub("[{}]", "", arguments), "flags": flags}
