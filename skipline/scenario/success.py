"""The `[success]` section: what a study counts as reaching the target."""

from pydantic import Field

from skipline.scenario.section import Section


class SuccessSection(Section):
    speed_tolerance_m_s: float = Field(
        default=30.48, gt=0, description="Largest miss in speed; 100 ft/s by default."
    )
    altitude_tolerance_m: float = Field(
        default=762.0, gt=0, description="Largest miss in altitude; 2,500 ft by default."
    )
    load_tolerance_percent: float = Field(
        default=2.0, ge=0, description="Largest excess of the peak load over limits.load, if that is set."
    )
