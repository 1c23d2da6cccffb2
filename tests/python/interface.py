#!/usr/bin/python3 -B
"""interface.py BASELINE: writes the package's public names and signatures to a file.

test_interface.py holds later versions to that baseline.
"""
import inspect
import json
import sys
from pathlib import Path

import onda
from onda import sox_effects


def parameters_of(function):
    """Each is its name, its kind, and its default or None."""
    return [[parameter.name, parameter.kind.name.lower(),
             None if parameter.default is parameter.empty else repr(parameter.default)]
            for parameter in inspect.signature(function).parameters.values()]


def public_members():
    """Yields each public function and class, and each public method, with its full name."""
    for module in onda, sox_effects:
        for name in module.__all__:
            value = getattr(module, name)
            yield f"{module.__name__}.{name}", value
            for member, method in vars(value).items() if inspect.isclass(value) else ():
                is_special = member in ("__enter__", "__exit__", "__init__")
                if inspect.isfunction(method) and (is_special or not member.startswith("_")):
                    yield f"{module.__name__}.{name}.{member}", method


def describe():
    """Maps a function's name to its parameters, and that of an attribute or a base to nothing."""
    interface = {}
    for name, value in public_members():
        if inspect.isclass(value):
            interface |= {f"{name}({base.__name__})": [] for base in value.__mro__[1:]}
            interface |= {f"{name}.{member}": [] for member in inspect.get_annotations(value)}
        elif name != "onda.File.__init__":  # Only onda.open makes a File.
            interface[name] = parameters_of(value)
    return interface


def keeps_callers_working(old, new):
    def positional(parameters):
        return [parameter for parameter in parameters if parameter[1].startswith("positional")]

    added = [parameter for parameter in new if parameter not in old]
    return (all(parameter in new for parameter in old)
            and positional(new)[:len(positional(old))] == positional(old)
            and all(default or kind.startswith("var") for _, kind, default in added))


def breaks(baseline, interface):
    """The names of the baseline that are gone, or that an old call no longer suits."""
    return [name for name, old in baseline.items()
            if name not in interface or not keeps_callers_working(old, interface[name])]


if __name__ == "__main__":
    lines = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in describe().items())
    Path(sys.argv[1]).write_text("{\n" + ",\n".join(lines) + "\n}\n")
