"""A hash of all that a function does, so that stored trials of another version are never reused.

The hash takes in the function's bytecode, its defaults, and every global, closure variable and
import that it names. The user's own functions, classes and modules among those are followed in
turn. Data counts by its pickle. An installed package counts by its name and version. Line numbers,
comments and file names do not count, so running a notebook's cell again changes nothing.

Where in doubt, the hash changes: that costs only time, and a stale trial would be a wrong result.
"""

import dis
import functools
import hashlib
import os
import pickle
import re
import sys
import sysconfig
import types
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

# With these, code can reach any global without naming it.
OPAQUE_BUILTINS = {"eval", "exec", "globals", "__import__"}

# What Python itself keeps in a class or a module, and what tells only where it was defined.
IGNORED_ATTRIBUTES = {
    "__annotate__",
    "__annotate_func__",
    "__annotations__",
    "__annotations_cache__",
    "__builtins__",
    "__cached__",
    "__dict__",
    "__doc__",
    "__file__",
    "__firstlineno__",
    "__loader__",
    "__path__",
    "__slotnames__",
    "__spec__",
    "__warningregistry__",
    "__weakref__",
    "_abc_impl",
}

# The flag of a class that was made at run time, and not compiled into Python or an extension.
HEAP_TYPE_FLAG = 1 << 9

STANDARD_LIBRARY = Path(sysconfig.get_path("stdlib"))
PACKAGE_FOLDERS = {"site-packages", "dist-packages"}


class NoFingerprint(Exception):
    """The function uses something that cannot be hashed. The message says what."""


def fingerprint(function: Callable[..., Any], settings: object = None) -> bytes:
    """The hash of a function, with its globals as they are now, and of any other `settings`."""
    own_package = top_package(function.__module__ or "")
    try:
        try:
            return Hasher(own_package).digest_of((function, settings))
        except (ValueError, RecursionError):
            # Data that holds itself, such as a tree with links to parents, needs pickle's memo.
            return Hasher(own_package, has_memo=True).digest_of((function, settings))
    except Exception as exception:
        # Pickling runs the code of any class, which may raise anything.
        raise NoFingerprint(str(exception)) from exception


class Hasher(pickle.Pickler):
    """Pickles into a hash, with a description in place of each thing that pickle saves by name."""

    def __init__(self, own_package: str, has_memo: bool = False) -> None:
        self.hash = hashlib.sha256()
        super().__init__(types.SimpleNamespace(write=self.hash.update), protocol=4)
        # Without its memo, a pickle does not depend on which equal objects are the same one.
        self.fast = not has_memo
        # The package of the function is the user's own code, even if it is installed.
        self.own_package = own_package
        # The position of each function, class and module so far, by its id. They may form cycles.
        self.positions: dict[int, int] = {}
        self.kept_alive: list[object] = []

    def digest_of(self, value: object) -> bytes:
        self.dump(value)
        return self.hash.digest()

    def persistent_id(self, value: Any) -> object:
        """What is pickled in place of `value`, or None to pickle it as usual."""
        if isinstance(value, types.CodeType):
            return describe_code(value)
        if type(value) in (set, frozenset):
            # The order of a set differs from process to process.
            return "set", sorted(Hasher(self.own_package).digest_of(item) for item in value)
        if isinstance(value, types.MappingProxyType):
            return "mapping", dict(value)
        if isinstance(value, property):
            return "property", value.fget, value.fset, value.fdel
        if isinstance(value, functools.cached_property):
            return "property", value.func
        if isinstance(value, staticmethod | classmethod):
            return type(value).__name__, value.__func__
        if isinstance(value, types.FunctionType | types.ModuleType | type):
            return self.describe_once(value)
        is_wrapper = callable(value) and "__wrapped__" in getattr(value, "__dict__", ())
        if is_wrapper and not isinstance(value, functools.partial | types.MethodType):
            return self.describe_wrapper(value)
        return None

    def describe_once(self, value: types.FunctionType | types.ModuleType | type) -> object:
        if id(value) in self.positions:
            return "again", self.positions[id(value)]
        self.positions[id(value)] = len(self.positions)
        self.kept_alive.append(value)
        if isinstance(value, types.FunctionType):
            return self.describe_function(value)
        if isinstance(value, types.ModuleType):
            return self.describe_module(value)
        if self.is_installed(value.__module__) and is_defined_by_its_module(value):
            return "class", value.__qualname__, installed_version(value.__module__)
        return "class", value.__qualname__, type(value), value.__bases__, attributes(value)

    def describe_function(self, function: types.FunctionType) -> object:
        module = function.__globals__.get("__name__", "")
        closure = cell_values(function)
        if self.is_installed(module):
            # A decorator from a package holds the user's function, and its own settings.
            name = function.__code__.co_name
            return "function", name, installed_version(module), closure, vars(function)
        return (
            "function",
            function.__code__,
            function.__defaults__,
            function.__kwdefaults__,
            vars(function),
            closure,
            list(named_values(function.__code__, function.__globals__)),
        )

    def describe_module(self, module: types.ModuleType) -> object:
        if self.is_installed(module.__name__):
            return "module", installed_version(module.__name__)
        path = getattr(module, "__file__", None)
        if path and not path.endswith((".py", ".pyc")):
            return "compiled module", Path(path).read_bytes()
        return "module", module.__name__, attributes(module)

    def describe_wrapper(self, wrapper: Any) -> object:
        """An object that decorates a function, as `functools.cache` does. Pickle would name it."""
        state = attributes(wrapper)
        if self.is_installed(type(wrapper).__module__):
            state = [(name, value) for name, value in state if is_plain(value)]
        return "wrapper", type(wrapper), wrapper.__wrapped__, state

    def is_installed(self, module_name: str) -> bool:
        """Whether a module belongs to Python or an installed package, and not to the user."""
        package = top_package(module_name)
        if package == "monoprobe" or package in sys.builtin_module_names:
            return True
        if package in ("__main__", self.own_package):
            return False
        module = sys.modules.get(module_name) or sys.modules.get(package)
        places = [getattr(module, "__file__", None), *getattr(module, "__path__", [])]
        paths = [Path(place) for place in places if place]
        if not paths:
            return package in sys.stdlib_module_names
        return STANDARD_LIBRARY in paths[0].parents or bool(PACKAGE_FOLDERS & set(paths[0].parts))


def top_package(module_name: str) -> str:
    return module_name.partition(".")[0]


def installed_version(module_name: str) -> tuple[str, str]:
    package = sys.modules.get(top_package(module_name))
    return module_name, str(vars(package).get("__version__") if package else None)


def is_defined_by_its_module(kind: type) -> bool:
    """Whether a class is its module's own, and not one that the module has made for a user."""
    if not kind.__flags__ & HEAP_TYPE_FLAG:
        return True
    holder: object = sys.modules.get(kind.__module__)
    for name in kind.__qualname__.split("."):
        holder = getattr(holder, name, None)
    return holder is kind


def is_plain(value: object) -> bool:
    return value is None or isinstance(value, bool | int | float | str)


def attributes(holder: object) -> list[tuple[str, object]]:
    named = [item for item in vars(holder).items() if item[0] not in IGNORED_ATTRIBUTES]
    return sorted(named, key=lambda item: item[0])


def cell_values(function: types.FunctionType) -> list[object]:
    """The values of the variables that a function shares with the one around it."""
    values = []
    for cell in function.__closure__ or ():
        try:
            values.append(cell.cell_contents)
        except ValueError:
            values.append("unassigned")
    return values


def describe_code(code: types.CodeType) -> object:
    return (
        code.co_code,
        code.co_consts,
        code.co_names,
        code.co_varnames,
        code.co_freevars,
        (code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount),
        getattr(code, "co_exceptiontable", None),
    )


def named_values(code: types.CodeType, scope: dict[str, Any]) -> Iterator[tuple[str, object]]:
    """The globals that some code reads and the modules that it imports, also in nested code."""
    instructions = [each for each in dis.get_instructions(code) if each.opname != "EXTENDED_ARG"]
    names = set()
    for position, instruction in enumerate(instructions):
        name = instruction.argval
        if instruction.opname in ("LOAD_GLOBAL", "LOAD_NAME") and name not in names:
            names.add(name)
            if name in scope:
                yield name, scope[name]
            elif name in OPAQUE_BUILTINS:
                raise NoFingerprint(f"it calls {name}()")
        elif instruction.opname == "IMPORT_NAME":
            # The two instructions before an import load its level and the names after `import`.
            level, from_names = (each.argval for each in instructions[position - 2 : position])
            yield name, imported(name, scope, from_names, level)
    yield from indirect_values(code, scope)
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from named_values(constant, scope)


def indirect_values(code: types.CodeType, scope: dict[str, Any]) -> Iterator[tuple[str, object]]:
    """What some code reaches through Python's own modules, or by a name in a string."""
    names = set(code.co_names)
    texts = [constant for constant in code.co_consts if isinstance(constant, str)]
    if "import_module" in names or {"sys", "modules"} <= names:
        raise NoFingerprint("it looks up a module by its name")
    if {"sys", "argv"} <= names:
        yield "argv", sys.argv[1:]
    if names & {"environ", "getenv"}:
        # The variable's name is a constant of this code, or else the value of a global.
        for text in texts + [scope[name] for name in code.co_names if name in scope]:
            if isinstance(text, str) and text in os.environ:
                yield text, os.environ[text]
    # pandas reads a global for each `@name` in a query.
    for name in re.findall(r"@(\w+)", " ".join(texts)):
        if name in scope:
            yield name, scope[name]


def imported(name: str, scope: dict[str, Any], from_names: Any, level: int) -> object:
    try:
        return __import__(name, scope, None, from_names or (), level)
    except ImportError:
        return "missing"
