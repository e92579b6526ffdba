"""A collateral agreement that is given as a dict. It is written as TOML, so that the CSA files' reader checks it."""

from __future__ import annotations

import json
import numbers
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from . import _inputs
from ._inputs import Input, Path

Csa: TypeAlias = Path | Mapping[str, Any]


def held(csas: Csa | Sequence[Csa]) -> list[Input]:
    """Describe one agreement or several. A dict without a `name` is called csa, csa_2 and so on."""
    listed = csas if isinstance(csas, list | tuple) else [csas]
    return [_one("csa" if number == 1 else f"csa_{number}", csa) for number, csa in enumerate(listed, 1)]


def _one(name: str, csa: object) -> Input:
    if _inputs.is_path(csa) or isinstance(csa, Input):
        return _inputs.held(name, csa)
    if not isinstance(csa, Mapping):
        raise TypeError(f"csa must be the path of a TOML file or a dict, not {type(csa).__name__}")
    return _inputs.Bytes(name, "\n".join(_entries(csa)).encode())


def _entries(table: Mapping[Any, Any]) -> list[str]:
    return [f"{_toml(str(key))} = {_toml(value)}" for key, value in table.items() if value is not None]


def _toml(value: object) -> str:
    if _inputs.is_series(value):
        value = value.to_dict()
    if isinstance(value, Mapping):
        return f"{{ {', '.join(_entries(value))} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, bool) or getattr(value, "dtype", None) == "bool":
        return "true" if value else "false"
    if isinstance(value, numbers.Real):
        return repr(float(value))
    return json.dumps(_inputs.cell(value), ensure_ascii=False)
