"""Checking a config against the schema, with errors of one line that say where."""

import math
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.resources import files
from typing import Any

import yaml
from jsonschema import Draft202012Validator, ValidationError

from thetaset.errors import InputError, unknown_name

_EXPONENT_FORM = re.compile(r"[-+]?\d+\.?\d*[eE][-+]?\d+")
_TEXT_KEYS = ("name", "title", "note", "label", "baseline", "file", "stands_for", "command")
_LIMIT_KEYS = ("time_limit", "certify_time_limit", "memory_limit", "max_vertices", "max_seeds")
_STORED_INFINITY = 1e300
"""What an option of `.inf` becomes, since JSON has no infinity."""


def validated(config: Mapping[str, Any]) -> dict[str, Any]:
    """A checked copy of a config, with the defaults filled in."""
    schema = yaml.safe_load(files(__package__).joinpath("config.schema.yaml").read_text(encoding="utf-8"))
    content: dict[str, Any] = _normalized(config)
    errors = Draft202012Validator(schema).iter_errors(content)
    # A misspelt key also shows as a missing one, which is the less helpful of the two messages.
    for error in sorted(errors, key=lambda error: error.validator != "additionalProperties"):
        with located(error.json_path.removeprefix("$").removeprefix(".") or "config"):
            raise _explained(error)
    return {key: each["default"] for key, each in schema["properties"].items() if "default" in each} | content


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put the place in the config before the message of an InputError."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _normalized(value: Any, key: str = "") -> Any:
    """Read 1e-5 as the number that YAML 1.1 does not take it for, and `.inf` or `null` as no limit."""
    if isinstance(value, Mapping):
        return {str(name): _normalized(item, str(name)) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [_normalized(item, key) for item in value]
    if key in _TEXT_KEYS:
        return value
    if key in _LIMIT_KEYS and value in ("null", math.inf):  # --config gives null as text
        return None
    if key in ("retry_failed", "certify", "math_labels") and value in ("true", "false"):  # and these too
        return value == "true"
    if isinstance(value, str) and _EXPONENT_FORM.fullmatch(value):
        value = float(value)
    if not isinstance(value, float):
        return value
    if math.isnan(value):
        return "nan"
    if math.isinf(value):
        return math.copysign(_STORED_INFINITY, value)
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def _explained(error: ValidationError) -> InputError:
    schema: Any = error.schema
    instance: Any = error.instance
    if error.validator == "additionalProperties":
        key = next(key for key in instance if key not in schema["properties"])
        return unknown_name("key", key, schema["properties"])
    if "refusal" in schema:
        return InputError(schema["refusal"].format(value=instance))
    return InputError(error.message if len(error.message) < 200 else "… " + error.message[-200:])
