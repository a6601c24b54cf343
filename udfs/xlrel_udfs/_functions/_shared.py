"""Arguments that several families take."""

from typing import Annotated

from xlrel_udfs._arguments import NUMBER

Time = Annotated[float, NUMBER, "Time in service, in the unit of the lives."]
Fraction = Annotated[float, NUMBER, "Fraction failed, such as 1% or 0.01."]
Confidence = Annotated[float, NUMBER, "Confidence of the two-sided bounds, such as 95%."]
