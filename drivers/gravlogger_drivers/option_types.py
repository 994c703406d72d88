"""Kinds of option that several drivers have."""

from typing import Annotated

from pydantic import AfterValidator, BeforeValidator


def _plus_or_minus_one(sign: int) -> int:
    if abs(sign) != 1:
        raise ValueError("must be 1 or -1")
    return sign


def _not_zero(factor: float) -> float:
    if factor == 0:
        raise ValueError("must not be 0")
    return factor


def _split_names(value: object) -> object:
    if not isinstance(value, str):
        return value
    return [name.strip(" '\"").lower() or "skip" for name in value.strip("[] ").split(",")]


Sign = Annotated[int, AfterValidator(_plus_or_minus_one)]
NonZero = Annotated[float, AfterValidator(_not_zero)]
Names = Annotated[tuple[str, ...], BeforeValidator(_split_names)]
"""A list, which may be written as one text with commas."""
