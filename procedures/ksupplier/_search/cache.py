"""Costly facts about an instance, worked out once for all the searches of a process."""

import functools
import threading
from collections.abc import Callable
from typing import Concatenate, ParamSpec, TypeVar
from weakref import WeakKeyDictionary

from ksupplier._model.instance import Instance

Rest = ParamSpec("Rest")
Result = TypeVar("Result")


def once_per_instance(
    build: Callable[Concatenate[Instance, Rest], Result],
) -> Callable[Concatenate[Instance, Rest], Result]:
    """Keep the result while the instance lives. It must not refer to the instance."""
    results: WeakKeyDictionary[Instance, Result] = WeakKeyDictionary()
    lock = threading.Lock()

    @functools.wraps(build)
    def cached(instance: Instance, /, *args: Rest.args, **kwargs: Rest.kwargs) -> Result:
        with lock:
            if instance not in results:
                results[instance] = build(instance, *args, **kwargs)
            return results[instance]

    return cached
