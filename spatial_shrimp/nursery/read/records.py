"""Records of tide, temperature and flooding, cut to the days that the nursery model runs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import pandas as pd

from spatial_shrimp.common import Floats
from spatial_shrimp.errors import InputError, counted
from spatial_shrimp.io.forcing import gaps
from spatial_shrimp.io.forcing.columns import named_with_unit
from spatial_shrimp.io.forcing.gaps import HOUR
from spatial_shrimp.io.forcing.times import clock_times, time_columns
from spatial_shrimp.io.forcing.units import WATER_LEVEL, WATER_TEMPERATURE, Quantity, words
from spatial_shrimp.io.forcing.zones import utc_times
from spatial_shrimp.io.source import Source
from spatial_shrimp.io.tables.table import Table
from spatial_shrimp.nursery.model.season import Forcing

DAY_HOURS, LUNAR_DAY_HOURS = 24, 25
NEAR_A_READING = 3 * HOUR
FLOOD_COLUMNS = ("flooded", "flooding", "depth_m", "water_depth_m")
_WATER = ("water_temperature", "temperature", "water", "water_temp", "temp")
_FLOODED = {"1": 1.0, "yes": 1.0, "true": 1.0, "0": 0.0, "no": 0.0, "false": 0.0, "": np.nan}

Period = tuple[date, date]
"""A first and a last day."""
Hourly = Callable[[pd.Series, pd.Timestamp, pd.Timestamp, Source], pd.Series]
"""From a record, its value at each hour from a start to an end."""


@dataclass(frozen=True)
class Record:
    """Readings at their own spacing, by UTC time without a zone."""

    series: pd.Series
    source: Source

    @classmethod
    def of(cls, series: pd.Series, source: Source) -> "Record":
        known = series.dropna().sort_index()
        if known.empty:
            raise InputError(f"{source.name} has no readings.")
        return cls(known if known.index.tz is None else known.tz_convert(None), source)

    def has_any(self, period: Period) -> bool:
        return not self.series.loc[str(period[0]) : str(period[1])].empty

    def spans(self, period: Period) -> bool:
        return (
            self.series.index[0].date() <= period[0] and self.series.index[-1].date() >= period[1]
        )


@dataclass(frozen=True)
class Records:
    tide: Record | None = None
    air: Record | None = None
    water: Record | None = None
    flooding: Record | None = None

    def reach(self, period: Period) -> bool:
        """Whether levels run through the period, and there are temperatures in it."""
        levels, warmth = self.tide or self.flooding, self.air or self.water
        if levels is None or warmth is None:
            return False
        return levels.spans(period) and levels.has_any(period) and warmth.has_any(period)

    def forcing(self, periods: Sequence[Period], utc_offset: int) -> Forcing:
        """Regular series by local time, with gaps filled or refused."""
        offset = utc_offset * HOUR
        spans = [
            pd.date_range(a, pd.Timestamp(b) + 23 * HOUR, freq="h") - offset for a, b in periods
        ]
        tide, air, water, flooded = None, None, None, None
        if self.tide:
            tide = pd.concat(
                _whole_days(gaps.hourly_tide, self.tide, hours, offset, LUNAR_DAY_HOURS)
                for hours in spans
            )
        if self.air:
            days = (gaps.daily_temperature(self.air.series, *it, self.air.source) for it in periods)
            air = pd.concat(days)
        if self.water:
            water = pd.concat(_water(self.water, it, offset, alone=not self.air) for it in spans)
            _report_cover(water, self.water.source, "the air temperature" if self.air else None)
        if self.flooding:
            flooded = pd.concat(
                _flooding(self.flooding, hours, offset, alone=not self.tide) for hours in spans
            )
            _report_cover(flooded, self.flooding.source, "the tide" if self.tide else None)
        local = [it if it is None else it.shift(freq=offset) for it in (tide, water, flooded)]
        return Forcing(tide_m=local[0], air_c=air, water_c=local[1], flooded=local[2])


def _whole_days(
    hourly: Hourly, record: Record, hours: pd.DatetimeIndex, offset: pd.Timedelta, cycle: int
) -> pd.Series:
    """A record may start on the first day and stop on the last, by its own clock or by UTC.

    The hours that it lacks at either end repeat those that lie `cycle` hours further in.
    """
    first, last = record.series.index[0].ceil("h"), record.series.index[-1].floor("h")
    inside = hours[(hours >= first) & (hours <= last)]
    short = max(first - hours[0], hours[-1] - last)
    if len(inside) < cycle or not 0 * HOUR < short < DAY_HOURS * HOUR + abs(offset):
        return hourly(record.series, hours[0], hours[-1], record.source)
    record.source.warn(
        f"{record.source.name} stops {counted(len(hours) - len(inside), 'hour')} short of whole "
        "local days. Those hours were copied from the nearest day."
    )
    values = hourly(record.series, inside[0], inside[-1], record.source)
    at = np.arange(len(hours)) - hours.get_loc(inside[0])
    at = np.where(at < 0, at % cycle, at)
    at = np.where(at < len(inside), at, len(inside) - cycle + (at - len(inside)) % cycle)
    return values.iloc[at].set_axis(hours)


def _water(
    record: Record, hours: pd.DatetimeIndex, offset: pd.Timedelta, *, alone: bool
) -> pd.Series:
    """Beside an air record, long gaps are left for the model, which knows that year's weather."""
    series, source = record.series, record.source
    if gaps.spacing(series.index) <= 2 * NEAR_A_READING:
        if alone:
            return _whole_days(gaps.hourly_temperature, record, hours, offset, DAY_HOURS)
        return _near(series, hours)
    source.warn(f"{source.name} is not hourly, so each reading stands for its whole day.")
    days = (hours + offset).floor("D")
    if alone:
        return gaps.daily_temperature(series, days[0], days[-1], source)[days].set_axis(hours)
    return gaps.daily_medians(series).reindex(days).set_axis(hours)


def _flooding(
    record: Record, hours: pd.DatetimeIndex, offset: pd.Timedelta, *, alone: bool
) -> pd.Series:
    def hourly(series: pd.Series, start: pd.Timestamp, end: pd.Timestamp, _: Source) -> pd.Series:
        return _near(series, pd.date_range(start, end, freq="h")).round()

    if alone:
        return _whole_days(hourly, record, hours, offset, LUNAR_DAY_HOURS)
    return hourly(record.series, hours[0], hours[-1], record.source)


def _near(series: pd.Series, hours: pd.DatetimeIndex) -> pd.Series:
    """Straight lines between readings, and NaN in the hours that are far from any."""
    series = series.groupby(level=0).mean()
    near = series.reindex(hours, method="nearest", tolerance=NEAR_A_READING).notna()
    wanted, known = (times.as_unit("s").asi8 for times in (hours, series.index))
    return pd.Series(np.interp(wanted, known, series), index=hours).where(near)


def _report_cover(observed: pd.Series, source: Source, otherwise: str | None) -> None:
    hours = int(observed.notna().sum())
    if not hours:
        raise InputError(
            f"{source.name} has no readings on the days modelled, between "
            f"{observed.index[0]:%Y-%m-%d} and {observed.index[-1]:%Y-%m-%d}. Check its dates."
        )
    if otherwise and hours < len(observed):
        source.warn(
            f"{source.name} covers {hours:,} of the {len(observed):,} hours modelled. "
            f"The rest come from {otherwise}."
        )


def flooding_record(table: Table, access_depth_m: float, utc_offset: float | None) -> Record:
    """From a column of yes and no, or from the depth of water over the marsh edge."""
    column = _flood_column(table) or table.column(None, *FLOOD_COLUMNS)
    if column == table.find("flooded", "flooding"):
        said = pd.Series(table.labels(column), dtype=object).str.casefold()
        for index in np.flatnonzero(~said.isin(list(_FLOODED)))[:1]:
            raise table.error(index, column, f"'{said[index]}' is not 1, 0, yes or no.")
        flooded = said.map(_FLOODED).to_numpy(float)
    else:
        if column != table.find(*FLOOD_COLUMNS):
            table.source.note(f"'{column}' was read as the depth of water over the marsh's edge.")
        depth = _standard(table, column, WATER_LEVEL, -15, 15)
        flooded = np.where(np.isnan(depth), np.nan, depth >= access_depth_m)
    record = _record(table, flooded, utc_offset)
    gaps.require_tide_spacing(record.series.index, table.source)
    return record


def pond_records(
    table: Table, base: Records, access_depth_m: float, utc_offset: float | None
) -> dict[str, Records]:
    """`base`, with each pond's own logged water temperature and flooding."""
    water = table.find(*(f"{it}_c" for it in _WATER))
    water, floods = (
        water or named_with_unit(table, WATER_TEMPERATURE, *_WATER),
        _flood_column(table),
    )
    if not water and not floods:
        raise InputError(
            f"{table.name} needs a column 'water_temperature_c', 'flooded' or 'depth_m'."
        )
    for found, clues, usual in (
        (water, {"temp", "temperature"}, "water_temperature_c"),
        (floods, {"depth", "level", "flood"}, "depth_m"),
    ):
        if not found and (likely := [it for it in table.columns if clues & set(words(it))]):
            table.source.warn(
                f"The column '{likely[0]}' of {table.name} was not used. To use it, name it with "
                f"its unit, as in '{usual}'."
            )
    ponds = {}
    for pond, rows in table.groups(table.column(None, "pond", "site")).items():
        records = base
        if water and not rows.blank(water).all():
            celsius = _standard(rows, water, WATER_TEMPERATURE, -5, 50)
            records = replace(records, water=_record(rows, celsius, utc_offset))
        if floods and not rows.blank(floods).all():
            records = replace(records, flooding=flooding_record(rows, access_depth_m, utc_offset))
        ponds[str(pond)] = records
    return ponds


def _flood_column(table: Table) -> str | None:
    return table.find(*FLOOD_COLUMNS) or named_with_unit(table, WATER_LEVEL, "depth", "water_depth")


def _standard(table: Table, column: str, quantity: Quantity, low: float, high: float) -> Floats:
    """The column in metres or °C, from the unit in its name. `low` and `high` are in those too."""
    unit = quantity.units[quantity.unit_in(column) or next(iter(quantity.units))]
    minimum, maximum = (it / unit.factor + unit.zero for it in (low, high))
    return unit.to_standard(table.numbers(column, minimum=minimum, maximum=maximum))


def _record(table: Table, values: np.ndarray, utc_offset: float | None) -> Record:
    columns = time_columns(table)
    clock, option = clock_times(table, columns), f"`{table.source.option}_utc_offset`"
    table.drop(clock.isna() & ~np.isnan(values), "with no time")
    times, _ = utc_times(table, columns, clock, utc_offset, option)
    return Record.of(pd.Series(values, index=times)[times.notna()], table.source)
