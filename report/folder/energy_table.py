"""energy.csv: what each satellite draws in each cycle. It follows from the routes, so it is never read."""

from collections.abc import Iterator

from ...graph.result import Result
from ...scenario.tables.csv_text import table_text

_ENERGY = ("satellite", "cycle", "used_j")
_BATTERY = ("sunlit_s", "level_j")


def energy_text(result: Result) -> str:
    charge, sunlit_s, used_j = result.charge, result.mission.sunlit_s, result.usage.energy_j
    idle_j = result.graph.idle_j

    def rows() -> Iterator[list[object]]:
        for node, satellite in enumerate(result.mission.satellites):
            for cycle in range(result.graph.cycles):
                row: list[object] = [satellite.name, cycle, _tidy(used_j[node, cycle])]
                if charge and sunlit_s is not None:
                    battery = [sunlit_s[node, cycle], _tidy(charge.level_j[node, cycle])]
                    row += [None, None] if satellite.battery_wh is None else battery
                if idle_j is not None:
                    row.append(_tidy(idle_j[node, cycle]))
                yield row

    return table_text((*_ENERGY, *(_BATTERY if charge else ()), *(() if idle_j is None else ("idle_j",))), rows())


def _tidy(value: float) -> float:
    """Without the noise of sums."""
    return float(f"{value:.12g}")
