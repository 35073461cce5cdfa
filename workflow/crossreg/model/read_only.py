"""Dictionaries that cannot be changed, since a network keeps what it has derived from them."""

from typing import Any, NoReturn

from crossreg.errors import InputError


class ReadOnlyError(InputError, TypeError):
    pass


class ReadOnlyDict(dict[str, Any]):
    """A real dict, so that JSON, pandas and `**` take it. Its copies can be changed."""

    def _refuse(self, *_arguments: Any, **_named: Any) -> NoReturn:
        raise ReadOnlyError(
            "a network cannot be changed in place; make a changed copy, as in "
            "`network = network.with_parameters(k=2)` or `network.with_initial(X=10)`"
        )

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[type, tuple[dict[str, Any]]]:
        return type(self), (dict(self),)

    def __copy__(self) -> dict[str, Any]:
        return dict(self)


def freeze(frozen_dataclass: Any, **fields: Any) -> None:
    for key, values in fields.items():
        object.__setattr__(frozen_dataclass, key, ReadOnlyDict(values))
