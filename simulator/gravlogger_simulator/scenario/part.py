"""What the tables of a scenario file have in common."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

Positive = Annotated[float, Field(gt=0)]
Size = Annotated[float, Field(ge=0)]
Name = Annotated[str, Field(min_length=1)]
Offset = Annotated[float, Field(ge=-200_000, le=200_000)]
"""Metres from the scenario's origin. The local plane is a poor map any further out."""


class Part(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )
