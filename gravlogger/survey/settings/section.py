"""What every group of settings has in common."""

from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, Field


class Section(BaseModel):
    """Values may arrive as text, from ``KEY=VALUE``. A field's docstring is its reference entry."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        defer_build=True,
    )


def density_in_g_per_cm3(density: float) -> float:
    """No rock reaches 25 g/cm³, so a larger figure is in kg/m³."""
    return density / 1000 if density > 25 else density


Density = Annotated[float, Field(ge=0, le=25_000), AfterValidator(density_in_g_per_cm3)]
