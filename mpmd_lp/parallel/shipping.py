"""Send a user's functions and classes to workers, which may be unable to import them."""

import functools
import hashlib
import inspect
import os
import pickle
import sys
import sysconfig
import threading
import time
from typing import Any

_INSTALLED = tuple(sysconfig.get_paths()[key] for key in ("stdlib", "purelib", "platlib"))


def packed(value: Any) -> bytes | None:
    """With the code of every module that is not installed. None if it cannot be pickled."""
    import cloudpickle

    ours = ("mpmd_lp", "proofs_check", "__main__", "__mp_main__")
    modules = [
        module
        for name, module in list(sys.modules.items())
        if str(file := getattr(module, "__dict__", {}).get("__file__")).endswith(".py")
        and not str(file).startswith(_INSTALLED)
        and "site-packages" not in str(file)
        and name == module.__name__
        and name.partition(".")[0] not in ours
        and name not in cloudpickle.list_registry_pickle_by_value()
    ]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(value))
    except Exception:  # pickling runs arbitrary code
        return None
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def unpacked(data: bytes) -> Any:
    return pickle.loads(data)


def fingerprint(value: Any) -> str:
    """Of a function's or a class's source, to tell a journal of an earlier version of it."""
    try:
        source = inspect.getsource(
            value if inspect.isroutine(value) or isinstance(value, type) else type(value)
        )
    except (OSError, TypeError):
        source = ""
    return hashlib.sha256(source.encode()).hexdigest()[:12]


@functools.cache
def leave_with(parent: int) -> None:
    """End this worker once the process that started it is gone, even if it was killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    if os.getpid() != parent:
        threading.Thread(target=watch, daemon=True).start()
