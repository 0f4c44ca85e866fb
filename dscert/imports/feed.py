"""The tables of a GTFS feed, with TODS supplements merged in."""

import io
import zipfile
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, Self, TypeVar

from dscert.errors import InputError, Problem
from dscert.files import ceilings
from dscert.files.disk import check_unpacked_size, list_folder
from dscert.files.problems import BadValueError, Problems
from dscert.files.table import SUFFIXES, Layout, content_of, parse_table
from dscert.files.words import plain_word

Value = TypeVar("Value")

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DELETE = "tods_delete"
_STOP_TIME_COLUMNS = ("stop_sequence", "stop_id", "arrival_time", "departure_time")
_ROWS_AT_A_TIME = 200_000

# For each table, its key and the other columns that are read.
_TABLES: dict[str, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "calendar": (("service_id",), (*WEEKDAYS, "start_date", "end_date")),
    "calendar_dates": (("service_id", "date"), ("exception_type",)),
    "routes": (("route_id",), ()),
    "stops": (("stop_id",), ("stop_code", "stop_name", "stop_lat", "stop_lon", "parent_station")),
    "trips": (("trip_id",), ("route_id", "service_id", "block_id")),
    "stop_times": (("trip_id",), _STOP_TIME_COLUMNS),
    "frequencies": (("trip_id", "start_time"), ("end_time", "headway_secs", "exact_times")),
    "transfers": (("transfer_type",), ("from_trip_id", "to_trip_id")),
    "run_events": (
        ("service_id", "run_id", "event_sequence", "start_time", "end_time"),
        (
            *("piece_id", "block_id", "job_type", "event_type", "trip_id", "start_location", "end_location"),
            *("start_mid_trip", "end_mid_trip", "dscert_duty_type", "dscert_part", "dscert_places"),
        ),
    ),
}
_FILE_STEMS = {stem for table in _TABLES for stem in (table, f"{table}_supplement")}


@dataclass(frozen=True, slots=True)
class Record:
    """A row of a table. A column that is absent is blank."""

    cells: dict[str, str]
    file: str
    row: int
    problems: Problems

    def __getitem__(self, column: str) -> str:
        return self.cells.get(column, "")

    def report(self, column: str, message: str, remedy: str) -> None:
        self.problems.add(Problem(self.file, message, remedy, self.row, column))

    def parse(self, column: str, parse: Callable[[str], Value], required: bool = True) -> Value | None:
        """None for a blank cell, or one that was reported."""
        try:
            if required and not self[column]:
                raise BadValueError("is blank", "Fill it in")
            return parse(self[column]) if self[column] else None
        except BadValueError as error:
            self.report(column, error.message, error.remedy)
            return None


@dataclass(frozen=True)
class _File:
    path: Path
    member: str | None = None

    def __str__(self) -> str:
        return str(self.path / (self.member or ""))

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        with _as_input_error(str(self), "cannot be read", "Check the path, or fetch the feed again"):
            if self.member is None:
                with self.path.open("rb") as file:
                    yield file
            else:
                with zipfile.ZipFile(self.path) as archive, archive.open(self.member) as member:
                    yield member


class Feed:
    """Zips, folders and single files, laid over each other: a later table replaces an earlier one."""

    def __init__(self, sources: Iterable[str | Path], with_supplements: bool) -> None:
        self.problems = Problems()
        paths = [Path(source) for source in sources]
        self.name, self.label = (paths[0].resolve().stem, str(paths[0])) if paths else ("", "")
        self._files: dict[str, list[_File]] = {}
        for path in paths:
            for stem, file in _files_in(path).items():
                if with_supplements or stem in _TABLES:
                    self._files.setdefault(stem, []).append(file)

    @classmethod
    def standing_for(cls, path: Path) -> Self:
        """A feed of no tables, for a plan that comes without one."""
        feed = cls([], with_supplements=False)
        feed.name, feed.label = path.resolve().stem, str(path)
        return feed

    def require(self, table: str) -> None:
        if table not in self._files:
            raise InputError(Problem(self.label, f"holds no {table}.txt", "Give the zip or folder that holds it"))

    def records(self, table: str) -> list[Record]:
        base = self._read(self._files[table][-1], table) if table in self._files else []
        return self._supplemented(base, table, _TABLES[table][0])

    def deleted(self, table: str) -> set[str]:
        """Rows that refer to one of these keys are ignored."""
        return {record[_TABLES[table][0][0]] for record in self._supplements(table) if record[_DELETE] == "1"}

    def stop_times(self, trip_ids: Collection[str]) -> list[Record]:
        base = list(self._stream(self._files["stop_times"][-1], trip_ids)) if "stop_times" in self._files else []
        merged = self._supplemented(base, "stop_times", ("trip_id", "stop_sequence"))
        return [record for record in merged if record["trip_id"] in trip_ids]

    def _supplements(self, table: str) -> list[Record]:
        return [record for file in self._files.get(f"{table}_supplement", ()) for record in self._read(file, table)]

    def _supplemented(self, base: list[Record], table: str, key: tuple[str, ...]) -> list[Record]:
        if not (supplements := self._supplements(table)):
            return base

        def key_of(record: Record) -> object:
            values = tuple(record[column] for column in key)
            return values if all(values) else id(record)

        merged = {key_of(record): record for record in base}
        for record in supplements:
            if record[_DELETE] == "1":
                merged.pop(key_of(record), None)
            else:
                cells = merged.get(key_of(record), record).cells | {c: v for c, v in record.cells.items() if v}
                merged[key_of(record)] = Record(cells, record.file, record.row, self.problems)
        return list(merged.values())

    def _read(self, file: _File, table: str) -> list[Record]:
        with file.open() as stream:
            data = stream.read(ceilings.FILE_BYTES + 1)
        if len(data) > ceilings.FILE_BYTES:
            message = f"is over the limit of {ceilings.FILE_BYTES >> 20} MiB"
            raise InputError(Problem(str(file), message, "Use a smaller feed"))
        content, (key, others) = content_of(data, str(file)), _TABLES[table]
        if not content.strip():
            return []
        layout = Layout(table, key, (*others, _DELETE), ceilings.LINKS, warns_of_typos=False)
        parsed, columns = parse_table(content, str(file), layout, self.problems), layout.required + layout.optional
        rows = zip(parsed.row_numbers, zip(*map(parsed.text, columns), strict=True), strict=True)
        return [Record(dict(zip(columns, cells, strict=True)), str(file), row, self.problems) for row, cells in rows]

    def _stream(self, file: _File, trip_ids: Collection[str]) -> Iterator[Record]:
        """stop_times.txt can be a gigabyte, of which one day needs little."""
        import pandas

        label, columns = str(file), ("trip_id", *_STOP_TIME_COLUMNS)
        with file.open() as stream, _as_input_error(label, "is not valid CSV", "Save it as comma-separated UTF-8"):
            chunks = pandas.read_csv(
                io.TextIOWrapper(stream, "utf-8-sig", errors="replace"),
                dtype=object,
                na_filter=False,  # the id NA is an id
                usecols=lambda name: plain_word(name) in columns,
                index_col=False,
                skipinitialspace=True,
                skip_blank_lines=False,
                chunksize=_ROWS_AT_A_TIME,
            )
            for chunk in chunks:
                chunk = chunk.rename(columns=plain_word)
                if "trip_id" not in chunk:
                    raise InputError(Problem(label, "is missing from the header", "Add it", 1, "trip_id"))
                wanted = [name for name in chunk["trip_id"].unique() if name.strip() in trip_ids]
                chunk, names = chunk[chunk["trip_id"].isin(wanted)], list(chunk.columns)
                for index, cells in zip(chunk.index.tolist(), chunk.to_numpy().tolist(), strict=True):
                    yield Record(dict(zip(names, map(str.strip, cells), strict=True)), label, index + 2, self.problems)


@contextmanager
def _as_input_error(file: str, message: str, remedy: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # zipfile, its decompressors and pandas raise many types on damaged data
        reason = error.strerror if isinstance(error, OSError) and error.strerror else str(error).strip()[:100]
        raise InputError(Problem(file, f"{message} ({reason})", remedy)) from None


def _files_in(source: Path) -> dict[str, _File]:
    if source.is_dir():
        entries = list_folder(source)
        paths = {stem: entries[stem + end] for stem in _FILE_STEMS for end in SUFFIXES if stem + end in entries}
        with _as_input_error(str(source), "cannot be read", "Check its files"):
            check_unpacked_size(str(source), (path.stat().st_size for path in paths.values()))
        return {stem: _File(path) for stem, path in paths.items()}
    if source.suffix.lower() in SUFFIXES:
        return {source.stem.lower() if source.stem.lower() in _FILE_STEMS else "run_events": _File(source)}
    with (
        _as_input_error(str(source), "cannot be read as a zip", "Give a GTFS zip or folder"),
        zipfile.ZipFile(source) as archive,
    ):
        members = {PurePosixPath(info.filename.lower().replace("\\", "/")): info for info in archive.infolist()}
    members = {name: info for name, info in members.items() if name.stem in _FILE_STEMS and name.suffix in SUFFIXES}
    depth = min((len(name.parts) for name in members), default=0)
    members = {name: info for name, info in members.items() if len(name.parts) == depth}
    if len({name.parent for name in members}) > 1:
        raise InputError(Problem(str(source), "holds several feeds", "Unpack it, and give the folder of one"))
    check_unpacked_size(str(source), (info.file_size for info in members.values()))
    return {name.stem: _File(source, info.filename) for name, info in members.items()}
