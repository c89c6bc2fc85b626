"""What the user's options do to a file whose layout already says what it holds."""

from dataclasses import replace

from omphale.errors import InputError, listing
from omphale.readers.levels import level_name
from omphale.readers.tables import Options, Reading, Table


def narrow(reading: Reading, label: str, options: Options, used: tuple[str, ...]) -> Reading:
    """Keep what `--as` and `--within` ask for, and name the options that nothing `used`."""
    held = [table.kind for table in reading.tables] + ["trend"] * len(reading.trends)
    if not held:
        return reading
    if options.kind and options.kind not in held:
        raise InputError(
            f"{label} is {reading.description}: it holds {listing(dict.fromkeys(held))}, "
            f"not {options.kind}.\nLeave out --as."
        )
    tables = [table for table in reading.tables if options.kind in (None, table.kind)]
    if zoned := [table for table in tables if "zone" in table.frame]:
        used += ("level", "within")
        if options.level and level_name(options.level) != zoned[0].level:
            raise InputError(
                f"{label} has the level {zoned[0].level}, not {options.level}.\nLeave out --level."
            )
        if options.within:
            kept = (_within(table, options.within) for table in zoned)
            if not (tables := [table for table in kept if len(table.frame)]):
                raise InputError(
                    f"{label} has no zone whose code starts with {options.within!r}.\n"
                    f"Its codes are like {listing(zoned[0].frame.zone.unique(), most=3)}."
                )
    notices = [
        f"--{name.replace('_', '-')} has no effect on this file, whose layout settles it."
        for name in ("name", "zone", "year", "level", "within", "sheet", "sex_m", "ages", "column")
        if getattr(options, name) is not None and name not in used
    ]
    return replace(reading, tables=tuple(tables), notices=(*reading.notices, *notices))


def _within(table: Table, start: str) -> Table:
    kept = table.frame.zone.str.startswith(start)
    if (table.kind, table.level) == ("zoning", "commune"):  # whole, or a cut EPCI would not show
        kept = table.frame.group.isin(table.frame.group[kept])
    frame = table.frame[kept].reset_index(drop=True)
    names = {zone: name for zone, name in table.zone_names.items() if zone.startswith(start)}
    return replace(table, frame=frame, zone_names=names)
