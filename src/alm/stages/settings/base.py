"""What all stages' settings share. These modules import nothing heavy, since planning reads them all."""

from typing import Any, Self

from pydantic import BaseModel, ConfigDict


class StageSettings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @classmethod
    def of(cls, *groups: BaseModel, **given: Any) -> Self:
        """Each field that is not given comes from the first group of settings that has one of its name."""
        found = {
            name: getattr(group, name)
            for group in reversed(groups)
            for name in cls.model_fields.keys() & type(group).model_fields.keys()
        }
        return cls(**found | given)

    def plain(self) -> dict[str, Any]:
        """As JSON values."""
        return self.model_dump(mode="json")
