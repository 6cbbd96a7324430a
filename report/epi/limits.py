"""Types for the settings of essay.toml. Their wide limits stop a typo from hanging a build."""

from typing import Annotated

from msgspec import Meta

from model.delays import LONGEST

NotEmpty = Meta(min_length=1)
Days = Annotated[int, Meta(ge=1, le=LONGEST)]
Period = Annotated[float, Meta(ge=0.01, le=LONGEST)]
People = Annotated[float, Meta(gt=0, le=10**12)]
Reproduction = Annotated[float, Meta(ge=0, le=100)]
Median = Annotated[float, Meta(ge=1e-9, le=10**9)]
Spread = Annotated[float, Meta(ge=0.001, le=20)]
Draws = Annotated[int, Meta(ge=100, le=20_000)]
