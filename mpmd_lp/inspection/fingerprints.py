"""One fingerprint of all that a user's code reaches.

It covers bytecode, constants, defaults, closures, globals, attributes and the state of
generators, and stops at installed libraries. It needs no source text. Equal fingerprints mean the
same code in the same state: from one run to the next, in a worker, or when a journal is resumed.
"""

import contextlib
import copyreg
import enum
import functools
import gc
import hashlib
import importlib
import importlib.util
import io
import itertools
import os
import random
import sys
import types
import weakref
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from proofs_check.toolkit import without_its_task

from ..online.exact import Exact
from ..online.interface import OnlineAlgorithm, Past, Symbolic, added_to
from .bytecode import Import, is_generated, mention, nested, outline
from .user_code import OURS, Location, files_read, is_library_file, is_users, package_of

CACHE = type(functools.cache(abs))
ATOMS = {type(None), bool, int, float, complex, str, bytes, range, Fraction, Exact, type(...)}
GLOBAL_GENERATORS = random.random.__self__, np.random.random.__self__  # type: ignore[attr-defined]
GENERATORS = random.Random, np.random.Generator, np.random.RandomState, np.random.BitGenerator
_OPAQUE_BUILT_INS = {"eval", "exec", "globals", "__import__"}  # what they reach cannot be seen
_OPAQUE_LOADERS = {"run_path", "run_module", "spec_from_file_location"}
_EVERY_ATTRIBUTE = {"getattr", "vars", "__dict__", "getmembers", "attrgetter"}  # code can get any
_METHODS = types.FunctionType, property, functools.partialmethod, functools.singledispatchmethod
_FLAGS_OWN_CACHES = {"_value2member_map_", "_inverted_"}  # an `enum.Flag` fills them as it is used
_HEAP_TYPE, _IMMUTABLE = 1 << 9, 1 << 8  # flags of a class
_SLOTS = types.MemberDescriptorType, types.GetSetDescriptorType


class RandomGenerator(NamedTuple):
    """One that the code reaches, with the name through which it does, and its state then."""

    name: str
    generator: Any
    state: list[tuple[str, str]]


@dataclass
class Fingerprint:
    """`entries` are (name, text): what was found, under the name through which it was reached.

    With an `obstacle`, which says what could not be looked into, they are incomplete.
    """

    entries: list[tuple[str, str]] = field(default_factory=list)
    obstacle: tuple[str, str] | None = None  # a name, and what it is
    definitions: list[Any] = field(default_factory=list)  # the user's functions and classes
    values: list[tuple[str, Any]] = field(default_factory=list)  # their parameters and constants
    caches: list[Any] = field(default_factory=list)
    generators: list[RandomGenerator] = field(default_factory=list)
    reaches_a_past: bool = False  # whose requests the entries leave out
    objects: dict[int, Any] = field(default_factory=dict)  # all that could change, by id
    variables: dict[Any, tuple[dict[str, Any], str]] = field(default_factory=dict)  # global ones
    packages: set[str] = field(default_factory=set)  # installed, and yet the user's own
    words: set[str] = field(default_factory=set)

    @property
    def digest(self) -> str | None:
        if self.obstacle:
            return None
        return hashlib.sha256(repr(self.entries).encode(errors="replace")).hexdigest()[:24]

    @property
    def codes(self) -> list[types.CodeType]:
        return [each.__code__ for each in self.definitions if not isinstance(each, type)]

    @functools.cached_property
    def code_ids(self) -> set[int]:
        return {id(each) for code in self.codes for each in nested(code)}

    def change_since(self, earlier: "Fingerprint") -> str | None:
        """The name of the first thing that differs."""
        if self.entries == earlier.entries:
            return None
        pairs = itertools.zip_longest(self.entries, earlier.entries)
        now, then = next((now, then) for now, then in pairs if now != then)
        return str((now or then)[0])

    def generator_changed_since(self, earlier: "Fingerprint") -> str | None:
        pairs = zip(self.generators, earlier.generators)
        return next((now.name for now, then in pairs if now.state != then.state), None)

    def use_of(self, *names: str) -> Location | None:
        """A line that uses one of the names; or else the first of the code."""
        codes = self.codes
        mentions = (mention(codes, name.rpartition(".")[2]) for name in names)
        location = next(filter(None, mentions), None)
        if location is None and codes:
            return Location(codes[0].co_filename, codes[0].co_firstlineno)
        return location

    @property
    def tests_types(self) -> bool:
        """Whether what the user wrote looks at a type. What `dataclass` writes does not count."""
        written = (code for code in self.codes if not is_generated(code))
        return any(outline(code).words & {"type", "__class__"} for code in written)

    @property
    def reads_its_caches(self) -> bool:
        """Then how full they are is state like any other."""
        return "cache_info" in self.words

    def empty_caches(self) -> None:
        for cache in () if self.reads_its_caches else self.caches:
            cache.cache_clear()

    def __repr__(self) -> str:
        return f"Fingerprint({self.digest})"


def fingerprint(*roots: Any) -> Fingerprint:
    walk = _Walk(roots)
    try:
        for root in roots:
            walk.visit(root, "")
        walk.finish()
    except RecursionError:
        walk.found.obstacle = "", "data that is nested too deeply"
    return walk.found


def users_files(*roots: Any) -> list[str]:
    """The files of this code and of all the user's modules, and those that such code has read."""
    found = fingerprint(*roots)  # which loads what the code imports late
    reached = [each for each in found.objects.values() if isinstance(each, types.ModuleType)]
    modules = [*reached, *sys.modules.values()]
    files = (getattr(each, "__dict__", {}).get("__file__") for each in modules)
    own = [file for file in files if isinstance(file, str) and not is_library_file(file)]
    return [*(code.co_filename for code in found.codes), *own, *files_read]


class _Walk:
    def __init__(self, roots: tuple[Any, ...]) -> None:
        self.found = Fingerprint()
        self._roots = roots
        self._seen: dict[int, tuple[int, Any]] = {}  # keeps each alive, so that no id is reused
        self._modules: list[types.ModuleType] = []
        self._parents: list[tuple[types.ModuleType, str]] = []  # each with its imported child
        self._cache_names: list[str] = []
        self._depth_in_users_code = 0

    def note(self, name: str, text: str) -> None:
        self.found.entries.append((name, text))

    def visit(self, value: Any, name: str) -> None:
        kind = type(value)
        if kind in ATOMS:
            self.note(name, hex(value) if kind is int else repr(value))
        elif kind is tuple:
            self._items(value, name)
        elif kind in (types.MethodType, types.BuiltinMethodType, types.MethodWrapperType):
            self.visit(getattr(value, "__func__", value.__name__), name)
            self.found.words |= {value.__name__} & {"cache_info"}
            self.visit(value.__self__, name)
        elif id(value) in self._seen:
            self.note(name, f"the same as {self._seen[id(value)][0]}")
        else:
            self._seen[id(value)] = len(self._seen), value
            self.found.objects[id(value)] = value
            self._first_visit(value, name)

    def _first_visit(self, value: Any, name: str) -> None:
        kind = type(value)
        if kind is list:
            self._items(value, name)
        elif kind in (dict, types.MappingProxyType):
            self._items([*value.keys(), *value.values()], name)
        elif kind in (set, frozenset):
            self._unordered(value, name)
        elif kind is types.FunctionType:
            self._function(value, name)
        elif isinstance(value, type):
            self._class(value, name)
        elif isinstance(value, types.ModuleType):
            self.note(name, f"module {value.__name__}")
            self._modules.append(value)
        elif (contents := self._contents(value, name)) is not None:
            self.visit(contents, name)
        else:
            self._object(value, name)

    def _items(self, items: Any, name: str) -> None:
        self.note(name, f"{type(items).__name__} of {len(items)}")
        if set(map(type, items)) <= ATOMS:  # a long table costs one step
            with contextlib.suppress(ValueError):  # unless an integer is too long to print
                return self.note(name, repr(items))
        for item in items:
            self.visit(item, name)
        return None

    def _unordered(self, items: Iterable[Any], name: str) -> None:
        entries, seen, spelled = self.found.entries, self._seen, []
        for item in items:
            self.found.entries, self._seen = [], dict(seen)
            self.visit(item, name)
            spelled.append(repr(self.found.entries))
        self.found.entries, self._seen = entries, seen
        self.note(name, f"set {sorted(spelled)}")

    def _named(self, values: Mapping[str, Any], owner: str = "") -> None:
        for key in sorted(values, key=str):
            name = f"{owner}.{key}" if owner else key
            self.note(name, "is")
            self.found.values.append((name, values[key]))
            self.visit(values[key], name)

    def _is_users(self, names: Mapping[str, Any], may_be_a_root: bool) -> bool:
        """An installed package is the user's too if the algorithm or statement lives there."""
        package = package_of(names)
        if is_users(names) or package in self.found.packages:
            return True
        is_third_party = package not in OURS and package not in sys.stdlib_module_names
        if may_be_a_root and is_third_party and not self._depth_in_users_code:
            self.found.packages.add(package)
        return package in self.found.packages

    def _function(self, function: Any, name: str) -> None:
        function = without_its_task(function)  # showing progress changes nothing that it does
        code, names = function.__code__, function.__globals__
        if hasattr(function, "registry") and hasattr(function, "dispatch"):  # singledispatch
            return self.visit(function.registry, name)
        cells = {}
        for key, cell in zip(code.co_freevars, function.__closure__ or ()):
            with contextlib.suppress(ValueError):  # it is still empty
                cells[key] = cell.cell_contents
                self.found.objects[id(cell)] = cell
        if not self._is_users(names, may_be_a_root=True):
            self.note(name, f"function {_lasting(names.get('__name__'))}.{code.co_qualname}")
            return self.visit(tuple(cells.values()), name)
        summary = outline(code)
        self.note(function.__name__, summary.digest)
        self.found.definitions.append(function)
        self.found.words |= summary.words
        for opaque in _OPAQUE_BUILT_INS.intersection(summary.globals) - names.keys():
            self.found.obstacle = opaque, "a function that can reach anything"
        self.found.variables |= {(id(names), key): (names, key) for key in summary.globals}
        given = reversed(function.__defaults__ or ())
        defaults = dict(zip(reversed(code.co_varnames[: code.co_argcount]), given))
        self._depth_in_users_code += 1
        self._named({**cells, **defaults, **(function.__kwdefaults__ or {})})
        self._named({key: names[key] for key in summary.globals if key in names})
        self._named(_without_dunders(vars(function)), function.__name__)
        for loader in sorted(_OPAQUE_LOADERS & summary.words):
            self.found.obstacle = loader, "a function that can load any file"
        for late in summary.imports:
            self._imported(late, names.get("__package__"))
        self._depth_in_users_code -= 1
        return None

    def _imported(self, late: Import, package: str | None) -> None:
        """An import inside a function. A module of the user's is loaded now, to be looked into."""
        if late.module is None:
            self.found.obstacle = "import_module", "a module whose name it computes"
            return
        try:
            name = importlib.util.resolve_name(late.module, package)
            if not self._is_users_package(name.partition(".")[0]):
                return
            __import__(name, fromlist=late.names)  # some of the names may be submodules
        except Exception:  # the import fails in a run too, unless the code first extends the path
            if {"sys", "path"} <= self.found.words:
                self.found.obstacle = late.module, "a module that is not on the path beforehand"
            return
        self.visit(sys.modules[name], name)
        if not late.names:  # `import a.b` also gives the code all of `a`
            while "." in name:
                name, _, child = name.rpartition(".")
                self._parents.append((sys.modules[name], child))

    def _is_users_package(self, top: str) -> bool:
        """Without loading it, since a library's may take seconds."""
        spec: Any = importlib.util.find_spec(top)
        path = spec.origin or next(iter(spec.submodule_search_locations))
        is_file = path not in ("built-in", "frozen")
        return top in self.found.packages or (is_file and not is_library_file(path))

    def _is_users_class(self, kind: type) -> bool:
        home: Any = sys.modules.get(kind.__module__)
        found = functools.reduce(_attribute, kind.__qualname__.split("."), home)
        if found is not kind:  # it is local, was sent by value, or was made by `exec`
            is_written_in_python = kind.__flags__ & _HEAP_TYPE and not kind.__flags__ & _IMMUTABLE
            return bool(is_written_in_python)
        return self._is_users(vars(home), may_be_a_root=issubclass(kind, OnlineAlgorithm))

    def _class(self, kind: type, name: str) -> None:
        if not self._is_users_class(kind):
            return self.note(name, f"class {_lasting(kind.__module__)}.{kind.__qualname__}")
        self.note(name, f"class {kind.__name__}")
        self.found.definitions.append(kind)
        self._depth_in_users_code += 1
        self.visit(kind.__bases__, name)
        members = {key: each for key, each in vars(kind).items() if not isinstance(each, _SLOTS)}
        members.pop("_abc_impl", None)
        self._named(_without_dunders(_without_caches(kind, members)), kind.__name__)
        self._depth_in_users_code -= 1
        return None

    def _contents(self, value: Any, name: str) -> tuple[Any, ...] | None:
        """What there is in an object that pickling would misjudge. None for any other."""
        if isinstance(value, Symbolic):
            return ("an unknown number",)
        if isinstance(value, Past):
            self.found.reaches_a_past = True
            self._named(added_to(value), "past")
            return ()
        if type(value) is CACHE:
            self.found.caches.append(value)
            self._cache_names.append(name)
            return (value.__wrapped__,)
        if any(value is each for each in GLOBAL_GENERATORS):  # a draw is seen when it happens
            return ("a global generator",)
        if isinstance(value, io.IOBase) and value in (sys.stdout, sys.stderr):
            return ("a standard stream",)
        if isinstance(value, weakref.WeakKeyDictionary):
            return tuple(each for each in value.items() if not self._is_of_a_past_run(each[0]))
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            return str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest()
        return _unwrapped(value)

    def _is_of_a_past_run(self, key: Any) -> bool:
        is_of_a_run = isinstance(key, Past | OnlineAlgorithm)
        return is_of_a_run and not any(key is root for root in self._roots)

    def _object(self, value: Any, name: str) -> None:
        self.visit(type(value), name)
        start = len(self.found.entries)
        self._pickled_state(value, name)
        if isinstance(value, GENERATORS):
            self.found.generators.append(RandomGenerator(name, value, self.found.entries[start:]))

    def _pickled_state(self, value: Any, name: str) -> None:
        kind = type(value)
        try:
            reducer = copyreg.dispatch_table.get(kind)
            recipe = reducer(value) if reducer else value.__reduce_ex__(4)
        except Exception:  # pickling runs arbitrary code
            self.found.obstacle = name, f"a {kind.__name__}"
            return None
        if isinstance(recipe, str):
            return self.note(name, recipe)
        _, arguments, state, items, entries = (*recipe, None, None, None)[:5]
        is_own = self._is_users_class(kind)
        if hasattr(value, "__dict__") and (is_own or isinstance(value, OnlineAlgorithm)):
            self._named(_without_caches(kind, vars(value)), name or "self")
            state = None if isinstance(state, dict) else state
        elif isinstance(state, dict):  # what a library caches is no change
            state = tuple(each for each in state.items() if not _is_cached(kind, each[0]))
        return self.visit((arguments, state, tuple(items or ()), tuple(entries or ())), name)

    def _unseen_attributes(self, taken: set[tuple[int, str]]) -> list[tuple[types.ModuleType, str]]:
        """Of the user's modules, those that any of the code mentions and that are not yet taken."""
        reached = [(module, "") for module in self._modules] + self._parents
        found = {
            (id(module), key): (module, key)
            for module, child in reached
            if self._is_users(vars(module), may_be_a_root=False)
            for key in sorted(_without_dunders(vars(module)))
            if key != child and {key, *_EVERY_ATTRIBUTE} & self.found.words
        }
        return [attribute for identity, attribute in found.items() if identity not in taken]

    def finish(self) -> None:
        """Add what the code reaches by name alone: attributes of modules, and the environment."""
        taken: set[tuple[int, str]] = set()
        while fresh := self._unseen_attributes(taken):
            self._depth_in_users_code += 1
            for module, key in fresh:
                taken.add((id(module), key))
                self._named({key: vars(module)[key]}, module.__name__)
        if self.found.reads_its_caches:
            for name, cache in zip(self._cache_names, self.found.caches):
                self.note(name, repr(cache.cache_info()))
        if self.found.words & {"environ", "getenv"}:
            self._named({key: os.environ[key] for key in self.found.words & os.environ.keys()})


def _unwrapped(value: Any) -> tuple[Any, ...] | None:
    """The parts of Python's own wrappers, which cannot be pickled."""
    if isinstance(value, property):
        return value.fget, value.fset
    if isinstance(value, staticmethod | classmethod):
        return (value.__func__,)
    if isinstance(value, functools.cached_property):
        return (value.func,)
    if isinstance(value, functools.singledispatchmethod):
        return (value.dispatcher,)
    if isinstance(value, weakref.ref):
        return (value(),)
    if isinstance(value, itertools.count):
        return (repr(value),)
    if isinstance(value, types.GeneratorType):
        return value.gi_frame and value.gi_frame.f_lasti, *gc.get_referents(value)
    if isinstance(value, types.CellType):
        return tuple(gc.get_referents(value))
    if isinstance(value, types.CodeType):
        return (outline(value).digest,)
    if isinstance(value, types.FrameType | type(os.environ)):
        return ()
    if hasattr(type(value), "get_compile_result"):  # compiled by numba
        return (value.py_func,)
    return None


def _lasting(module: object) -> str:
    """A module's name as journals have it, which for some of ours is not where it lies now."""
    name = str(module).replace("mpmd_lp.analysis.", "mpmd_lp.")
    return name.replace("mpmd_lp.inspection.sides", "mpmd_lp.study.statements")


def _attribute(owner: Any, name: str) -> Any:
    return getattr(owner, "__dict__", {}).get(name)


def _without_caches(kind: type, names: Mapping[str, Any]) -> Mapping[str, Any]:
    if not issubclass(kind, enum.Flag):
        return names
    return {key: value for key, value in names.items() if key not in _FLAGS_OWN_CACHES}


def _without_dunders(names: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in names.items() if not _is_pythons_record(key, value)}


def _is_pythons_record(key: str, value: Any) -> bool:
    """Python keeps its own records under such names. A method is the user's, wrapped or not, unless
    it is the one that works out annotations.
    """
    if not (key.startswith("__") and key.endswith("__")):
        return False
    if isinstance(value, staticmethod | classmethod):  # Python puts some in an enum or a NamedTuple
        return not is_users(getattr(value.__func__, "__globals__", vars(enum)))
    is_a_method = isinstance(value, _METHODS) or (callable(value) and hasattr(value, "__wrapped__"))
    return not is_a_method or key.startswith("__annotate")


def _is_cached(kind: type, key: Any) -> bool:
    is_lazy = isinstance(getattr(kind, str(key), None), functools.cached_property)
    return is_lazy or key == "__networkx_cache__"
